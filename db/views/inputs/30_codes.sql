-- The rows of tables 3.E, 3.F and 4(IV) of the UNFCCC's common reporting tables (decision 5/CMA.3), and their sums.

CREATE OR REPLACE VIEW crt_codes AS
WITH lands (code, title, remaining, converted) AS (
    VALUES ('4(IV).A', 'Forest land', 'Forest land remaining forest land', 'Land converted to forest land'),
           ('4(IV).B', 'Cropland', 'Cropland remaining cropland', 'Land converted to cropland'),
           ('4(IV).C', 'Grassland', 'Grassland remaining grassland', 'Land converted to grassland'),
           ('4(IV).D', 'Wetlands', 'Wetlands remaining wetlands', 'Land converted to wetlands'),
           ('4(IV).E', 'Settlements', 'Settlements remaining settlements', 'Land converted to settlements'),
           ('4(IV).F', 'Other land', NULL, 'Land converted to other land')
), codes (code, title, is_row) AS (
    VALUES ('3', 'Agriculture', false),
           ('3.E', 'Prescribed burning of savannahs', false),
           ('3.E.1', 'Forest land', true),
           ('3.E.2', 'Grassland', true),
           ('3.F', 'Field burning of agricultural residues', false),
           ('3.F.1', 'Cereals', false),
           ('3.F.1.a', 'Wheat', true),
           ('3.F.1.b', 'Barley', true),
           ('3.F.1.c', 'Maize', true),
           ('3.F.1.d', 'Other cereals', true),
           ('3.F.2', 'Pulses', true),
           ('3.F.3', 'Tubers and roots', true),
           ('3.F.4', 'Sugar cane', true),
           ('3.F.5', 'Other crops', true),
           ('4(IV)', 'Land use, land-use change and forestry: biomass burning', false),
           ('4(IV).H', 'Other', true)
    UNION ALL
    SELECT code || ending, part, is_row
    FROM lands,
    LATERAL (VALUES ('', title, false),
                    ('.1', remaining, false), ('.1.a', 'Controlled burning', true), ('.1.b', 'Wildfires', true),
                    ('.2', converted, false), ('.2.a', 'Controlled burning', true), ('.2.b', 'Wildfires', true)
            ) parts (ending, part, is_row)
    WHERE remaining IS NOT NULL OR ending NOT LIKE '.1%'
)
SELECT code, title, is_row, substring(code FROM '^(.*)\.') AS parent_code, true AS confirmed
FROM codes;

COMMENT ON VIEW crt_codes IS 'The rows of tables 3.E, 3.F and 4(IV), and their sums, up to the totals of the two sectors.';
