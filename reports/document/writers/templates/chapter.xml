{% set namespace = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"' | safe %}

{% macro field(instruction, shown) -%}
<w:fldSimple {{ namespace }} w:instr="{{ instruction }}"><w:r><w:t>{{ shown }}</w:t></w:r></w:fldSimple>
{%- endmacro %}

{% macro numbering(id, start, indent) -%}
<w:abstractNum {{ namespace }} w:abstractNumId="{{ id }}">
  <w:lvl w:ilvl="0">
    <w:start w:val="{{ 1 if start is none else start }}"/><w:numFmt w:val="{{ 'bullet' if start is none else 'decimal' }}"/>
    <w:lvlText w:val="{{ '•' if start is none else '%1.' }}"/><w:pPr><w:ind w:left="{{ indent }}" w:hanging="340"/></w:pPr>
  </w:lvl>
</w:abstractNum>
{%- endmacro %}

{% macro paragraph(text, style, keep, emphasis) -%}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if keep %}<w:keepNext/>{% endif %}</w:pPr><w:r>
  {%- if emphasis %}<w:rPr><w:rStyle w:val="Strong"/></w:rPr>{% endif %}<w:t xml:space="preserve">{{ text }}</w:t></w:r></w:p>
{%- endmacro %}

{% macro table(block, widths) -%}
<w:tbl {{ namespace }}>
  <w:tblPr>
    <w:tblStyle w:val="InventoryTable"/><w:tblW w:w="{{ widths | sum }}" w:type="dxa"/><w:tblLayout w:type="fixed"/>
    <w:tblLook w:val="0620" w:firstRow="1" w:noHBand="1" w:noVBand="1"/>
  </w:tblPr>
  <w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
  <w:tr>
    <w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>
    {% for column in block.columns %}
    {% set style = "TableText" if column.unit is none else "TableNumber" %}
    <w:tc>
      <w:tcPr><w:tcW w:w="{{ widths[loop.index0] }}" w:type="dxa"/></w:tcPr>
      {{ paragraph(column.title, style, true, true) }}{{ paragraph(column.unit, style, true, false) if column.unit else "" }}
    </w:tc>
    {% endfor %}
  </w:tr>
  {% for row in block.cells %}
  {% set is_heading, is_total = row | length == 1, block.is_total(loop.index0) %}
  {% set keep = block.footnotes if loop.last else block.is_short or is_heading or loop.index < 3 or loop.revindex < 3 %}
  <w:tr>
    <w:trPr><w:cantSplit/></w:trPr>
    {% for cell in row %}
    {% set column = block.columns[loop.index0] %}
    {% set style = "TableText" if column.unit is none else "TableNumber" %}
    <w:tc>
      <w:tcPr>
        <w:tcW w:w="{{ widths | sum if is_heading else widths[loop.index0] }}" w:type="dxa"/>
        {% if is_heading %}<w:gridSpan w:val="{{ widths | length }}"/>{% endif %}
        {% if is_total %}<w:shd w:val="clear" w:color="auto" w:fill="F3F5F8"/>{% endif %}
      </w:tcPr>
      {{ paragraph(cell, style, keep, is_heading or is_total or (column.style == "status" and cell != "pass")) }}
    </w:tc>
    {% endfor %}
  </w:tr>
  {% endfor %}
</w:tbl>
{%- endmacro %}
