-- Where every number came from.

CREATE OR REPLACE VIEW provenance AS
SELECT r.run, r.method, i.input, i.dataset, i.file, i.sha256, i.value, i.citation, i.synthetic, r.version, r.computed_at
FROM runs r
JOIN ledger.run_input i USING (run_id);

COMMENT ON VIEW provenance IS 'Each file that a run read, with its checksum, and each constant.';


CREATE OR REPLACE VIEW parameters AS
SELECT r.run, p.parameter_table, p.key, p.value, p.source
FROM runs r
JOIN ledger.run_parameter p USING (run_id);

COMMENT ON VIEW parameters IS 'The parameters and table rows of each run, with their citations. The unit is part of the name.';


CREATE OR REPLACE VIEW emission_factors AS
SELECT r.run, f.factor_group, f.species, f.intercept_g_kg, f.slope_g_kg, f.sd_g_kg, f.basis, f.source
FROM runs r
JOIN ledger.run_factor f USING (run_id)
WHERE NOT f.tier1;

COMMENT ON VIEW emission_factors IS 'The emission factors of each run (g/kg dry matter): intercept + slope x MCE.';


CREATE OR REPLACE VIEW species AS
SELECT DISTINCT run, species, coalesce(basis, species) AS basis
FROM emission_factors;

COMMENT ON VIEW species IS 'The species of each run, and what their mass is expressed as.';


CREATE OR REPLACE VIEW input_use AS
SELECT r.run, u.input, u.year, u.source, u.burned_ha,
       u.burned_ha / sum(u.burned_ha) OVER (PARTITION BY r.run, u.input, u.year) AS share,
       u.implausible_ha
FROM runs r
JOIN ledger.run_input_use u USING (run_id);

COMMENT ON VIEW input_use IS
    'For each input and year, the burned area (ha) that took its value from each layer or from a constant, or had no value.';


CREATE OR REPLACE VIEW run_ingredients AS
SELECT run, 'input' AS kind, concat_ws(': ', input, file) AS item, string_agg(coalesce(sha256, value), '; ' ORDER BY value) AS value
FROM provenance
WHERE input <> 'provisional'
GROUP BY run, input, file
UNION ALL
SELECT run, 'parameter', parameter_table || ': ' || key, value::text FROM parameters
UNION ALL
SELECT run, 'setting', s.key, s.value::text
FROM runs, jsonb_each(settings - '{inputs, parameters, tables, provisional}'::text[] || jsonb_build_object('version', version)) s;

COMMENT ON VIEW run_ingredients IS
    'A step. The inputs, parameters and settings of a run, as named items, so that two runs can be compared.';
