{# Sizes are in half points, and spaces in twips. #}
{% macro style(id, name, size, layout, colour="1D2733", bold=false, font="Arial") %}
<w:style w:type="paragraph" w:styleId="{{ id }}">
  <w:name w:val="{{ name }}"/><w:basedOn w:val="Normal"/><w:qFormat/>
  <w:pPr>{{ layout | safe }}</w:pPr>
  <w:rPr>
    <w:rFonts w:ascii="{{ font }}" w:hAnsi="{{ font }}"/>{% if bold %}<w:b/>{% endif %}
    <w:color w:val="{{ colour }}"/><w:sz w:val="{{ size }}"/>
  </w:rPr>
</w:style>
{% endmacro %}
{% set navy, grey = "14395B", "566270" %}
{% set tight = '<w:spacing w:before="20" w:after="20" w:line="240" w:lineRule="auto"/>' %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:docDefaults>
    <w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial"/><w:sz w:val="20"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal">
    <w:name w:val="Normal"/><w:qFormat/>
    <w:pPr><w:widowControl/><w:spacing w:before="100" w:after="100" w:line="264" w:lineRule="auto"/></w:pPr>
  </w:style>
  <w:style w:type="character" w:styleId="Strong"><w:name w:val="Strong"/><w:qFormat/><w:rPr><w:b/></w:rPr></w:style>
  <w:style w:type="character" w:styleId="Emphasis"><w:name w:val="Emphasis"/><w:qFormat/><w:rPr><w:i/></w:rPr></w:style>
  <w:style w:type="character" w:styleId="Hyperlink">
    <w:name w:val="Hyperlink"/><w:rPr><w:color w:val="0563C1"/><w:u w:val="single"/></w:rPr>
  </w:style>
  {{ style("Title", "Title", 48, '<w:spacing w:before="0" w:after="40"/>', navy, true) }}
  {{ style("Subtitle", "Subtitle", 30, '<w:spacing w:before="0" w:after="160"/>', navy) }}
  {{ style("Heading1", "heading 1", 28, '<w:keepNext/><w:spacing w:before="360" w:after="100"/><w:outlineLvl w:val="0"/>', navy, true) }}
  {{ style("Heading2", "heading 2", 22, '<w:keepNext/><w:spacing w:before="260" w:after="60"/><w:outlineLvl w:val="1"/>', navy, true) }}
  {% for level in (3, 4) %}
  {{ style("Heading" ~ level, "heading " ~ level, 26 - 2 * level, '<w:keepNext/><w:spacing w:before="200" w:after="40"/><w:outlineLvl w:val="%d"/>' % (level - 1), navy, true) }}
  {% endfor %}
  {{ style("ListParagraph", "List Paragraph", 20, '<w:spacing w:before="40" w:after="80"/>', "auto") }}
  {{ style("Quote", "Quote", 20, '<w:ind w:left="400" w:right="400"/>', grey) }}
  {{ style("Equation", "Equation", 22, '<w:jc w:val="center"/>', "auto") }}
  {{ style("Caption", "caption", 18, '<w:keepNext/><w:keepLines/><w:spacing w:before="220" w:after="60"/>', navy, true) }}
  {{ style("Footer", "footer", 16, '<w:tabs><w:tab w:val="right" w:pos="9638"/></w:tabs>', grey) }}
  {{ style("KeyFigure", "Key Figure", 21, '<w:keepLines/><w:spacing w:before="120" w:after="0"/>', navy) }}
  {{ style("Caution", "Caution", 18, '<w:keepLines/><w:pBdr><w:left w:val="single" w:sz="18" w:space="6" w:color="E69F00"/></w:pBdr><w:spacing w:before="40" w:after="40"/><w:ind w:left="160"/>') }}
  {{ style("Figure", "Figure", 20, "<w:keepNext/>" ~ tight) }}
  {{ style("TableText", "Table Text", 16, tight) }}
  {{ style("TableNumber", "Table Number", 16, tight ~ '<w:jc w:val="right"/>') }}
  {{ style("TableNote", "Table Note", 15, '<w:keepLines/><w:spacing w:before="50" w:after="160" w:line="240" w:lineRule="auto"/><w:contextualSpacing/>', grey) }}
  <w:style w:type="table" w:styleId="InventoryTable">
    <w:name w:val="Inventory Table"/>
    <w:tblPr>
      <w:tblBorders>
        <w:top w:val="single" w:sz="6" w:color="{{ navy }}"/><w:bottom w:val="single" w:sz="6" w:color="{{ navy }}"/>
        <w:insideH w:val="single" w:sz="2" w:color="C9CFD6"/>
      </w:tblBorders>
      <w:tblCellMar><w:left w:w="110" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
    </w:tblPr>
    <w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E6EBF1"/></w:tcPr></w:tblStylePr>
  </w:style>
</w:styles>
