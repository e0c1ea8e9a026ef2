-- The pools. Query the view `pools`.
CREATE TABLE stored_pools (
    pool_key INTEGER NOT NULL, -- The pool's number in the stored tables
    name VARCHAR NOT NULL, -- The pool's name
    created TIMESTAMP NOT NULL, -- When it was stored, in UTC
    details JSON NOT NULL, -- How it was made
    layout JSON NOT NULL, -- The order and NumPy type of the attributes, and which values arcs have
    version VARCHAR -- The version of organswap that made it; NULL before 0.3.0
);

-- The candidates of all pools. Query the view `candidates`.
CREATE TABLE stored_candidates (
    pool_key INTEGER NOT NULL, -- The pool
    candidate_row INTEGER NOT NULL, -- The candidate's row in the pool, from 0
    id VARCHAR NOT NULL, -- The candidate's id
    organ VARCHAR, -- liver or kidney
    sex VARCHAR, -- female or male
    age DOUBLE, -- In years
    blood_type VARCHAR, -- O, A, B or AB
    weight_kg DOUBLE, -- Body weight in kilograms
    height_cm DOUBLE, -- Height in centimetres
    cpra DOUBLE -- A share from 0 to 1
);

-- The donors of all pools. Query the view `donors`.
CREATE TABLE stored_donors (
    pool_key INTEGER NOT NULL, -- The pool
    donor_row INTEGER NOT NULL, -- The donor's row in the pool, from 0
    id VARCHAR NOT NULL, -- The donor's id
    candidate_row INTEGER, -- The row of the donor's own candidate; NULL for an altruist
    arcs INTEGER NOT NULL, -- How many arcs leave this donor
    sex VARCHAR, -- female or male
    age DOUBLE, -- In years
    blood_type VARCHAR, -- O, A, B or AB
    weight_kg DOUBLE, -- Body weight in kilograms
    height_cm DOUBLE -- Height in centimetres
);

-- Attributes that have no column of their own. Query the view `attributes`.
CREATE TABLE stored_attributes (
    pool_key INTEGER NOT NULL, -- The pool
    role VARCHAR NOT NULL, -- candidate or donor
    attribute VARCHAR NOT NULL, -- The attribute's name
    person_row INTEGER NOT NULL, -- The candidate's or donor's row in the pool, from 0
    value VARCHAR NOT NULL -- The value as text, with all its digits
);

-- The arcs of all pools, in order of donor and candidate. Query the view `arcs`.
CREATE TABLE stored_arcs (
    pool_key INTEGER NOT NULL USING COMPRESSION rle, -- The pool
    donor_row INTEGER NOT NULL USING COMPRESSION rle, -- The row of the donor who can give
    candidate_row INTEGER NOT NULL USING COMPRESSION bitpacking, -- The row of the candidate
    weight DOUBLE, -- NULL in a pool whose weights are all 1
    success_probability DOUBLE -- NULL in a pool whose probabilities are all 1
);

-- Further values of the arcs, in the order of the arcs. Query the view `arc_attributes`.
CREATE TABLE stored_arc_attributes (
    pool_key INTEGER NOT NULL, -- The pool
    attribute VARCHAR NOT NULL, -- The attribute's name
    donor_row INTEGER NOT NULL, -- The row of the arc's donor
    candidate_row INTEGER NOT NULL, -- The row of the arc's candidate
    number DOUBLE, -- The value, if it is a number
    text VARCHAR, -- The value, if it is a text
    boolean BOOLEAN, -- The value, if it is a yes or no
    date DATE -- The value, if it is a date
);

-- One row for each stored pool.
CREATE VIEW pools AS
SELECT
    p.name AS pool, -- The pool's name
    coalesce(c.candidates, 0) AS candidates, -- How many candidates it has
    coalesce(d.donors, 0) AS donors, -- How many donors it has, altruists included
    coalesce(d.altruists, 0) AS altruists, -- How many donors have no candidate
    coalesce(d.arcs, 0) AS arcs, -- How many arcs it has
    p.details ->> '$.profile.name' AS profile, -- The profile that it was drawn from, if any
    p.details ->> '$.file.name' AS file, -- The file that it was read from, if any
    p.created, -- When it was stored, in UTC
    p.details, -- How it was made: parameters, compatibility rules and sources
    TRY_CAST(p.details ->> '$.generator.seed' AS BIGINT) AS seed, -- The seed that it was drawn with, if it was generated
    p.version -- The version of organswap that made it; NULL before 0.3.0
FROM stored_pools p
LEFT JOIN (
    SELECT pool_key, count(*) AS candidates FROM stored_candidates GROUP BY pool_key
) c USING (pool_key)
LEFT JOIN (
    SELECT pool_key, count(*) AS donors, count(*) - count(candidate_row) AS altruists,
        sum(arcs)::BIGINT AS arcs
    FROM stored_donors GROUP BY pool_key
) d USING (pool_key);

-- One row for each candidate of each pool. NULL means unknown.
CREATE VIEW candidates AS
SELECT
    p.name AS pool, -- The pool's name
    c.id, -- The candidate's id, unique among the pool's candidates
    c.organ, -- The organ needed: liver or kidney
    c.sex, -- female or male
    c.age, -- In years
    c.blood_type, -- O, A, B or AB
    c.weight_kg, -- Body weight in kilograms
    c.height_cm, -- Height in centimetres
    c.cpra, -- Calculated panel reactive antibody: a share from 0 to 1
    TRY_CAST(m.value AS DOUBLE) AS meld -- A liver candidate's MELD score
FROM stored_candidates c
JOIN stored_pools p USING (pool_key)
LEFT JOIN (
    SELECT pool_key, person_row, value FROM stored_attributes
    WHERE role = 'candidate' AND attribute = 'meld'
) m ON m.pool_key = c.pool_key AND m.person_row = c.candidate_row;

-- One row for each donor of each pool. NULL means unknown.
CREATE VIEW donors AS
SELECT
    p.name AS pool, -- The pool's name
    d.id, -- The donor's id, unique among the pool's donors
    c.id AS candidate, -- The candidate whom the donor came with; NULL for an altruist
    d.sex, -- female or male
    d.age, -- In years
    d.blood_type, -- O, A, B or AB
    d.weight_kg, -- Body weight in kilograms
    d.height_cm -- Height in centimetres
FROM stored_donors d
JOIN stored_pools p USING (pool_key)
LEFT JOIN stored_candidates c ON c.pool_key = d.pool_key AND c.candidate_row = d.candidate_row;

-- One row for each donor and each candidate to whom that donor can give.
CREATE VIEW arcs AS
SELECT
    p.name AS pool, -- The pool's name
    d.id AS donor, -- The donor's id
    c.id AS candidate, -- The id of a candidate who can receive from the donor
    coalesce(a.weight, 1) AS weight, -- What the transplant is worth
    coalesce(a.success_probability, 1) AS success_probability -- The chance that it goes ahead
FROM stored_arcs a
JOIN stored_pools p USING (pool_key)
JOIN stored_donors d ON d.pool_key = a.pool_key AND d.donor_row = a.donor_row
JOIN stored_candidates c ON c.pool_key = a.pool_key AND c.candidate_row = a.candidate_row;

-- One row for each known attribute of an arc, with its value in the column that fits its type.
CREATE VIEW arc_attributes AS
SELECT
    p.name AS pool, -- The pool's name
    d.id AS donor, -- The donor's id
    c.id AS candidate, -- The candidate's id
    a.attribute, -- The attribute's name
    a.number, -- A number; also 1 or 0 for a yes or no that is unknown for some arc
    a.text, -- A text
    a.boolean, -- A yes or no
    a.date -- A date
FROM stored_arc_attributes a
JOIN stored_pools p USING (pool_key)
JOIN stored_donors d ON d.pool_key = a.pool_key AND d.donor_row = a.donor_row
JOIN stored_candidates c ON c.pool_key = a.pool_key AND c.candidate_row = a.candidate_row
WHERE a.number IS NOT NULL OR a.text IS NOT NULL OR a.boolean IS NOT NULL OR a.date IS NOT NULL;

-- Known attributes beyond the columns of `candidates` and `donors`, and MELD, one row for each.
CREATE VIEW attributes AS
SELECT
    p.name AS pool, -- The pool's name
    a.role, -- candidate or donor
    person.id, -- The candidate's or donor's id
    a.attribute, -- The attribute's name, such as relation or hla
    a.value -- The value as text; cast a number with value::DOUBLE
FROM stored_attributes a
JOIN stored_pools p USING (pool_key)
JOIN (
    SELECT pool_key, 'candidate' AS role, candidate_row AS person_row, id FROM stored_candidates
    UNION ALL
    SELECT pool_key, 'donor', donor_row, id FROM stored_donors
) person USING (pool_key, role, person_row);

-- The rows of `attributes`, with each value in the one column that fits its type.
CREATE VIEW typed_attributes AS
SELECT
    pool, -- The pool's name
    role, -- candidate or donor
    id, -- The candidate's or donor's id
    attribute, -- The attribute's name, such as meld or date_listed
    type, -- number, text, boolean or date: the column that holds the value
    CASE WHEN type = 'number' THEN TRY_CAST(value AS DOUBLE) END AS number, -- A number; also 1 or 0 for a yes or no that is unknown for someone
    CASE WHEN type = 'text' THEN value END AS text, -- A text
    CASE WHEN type = 'boolean' THEN value = 'True' END AS boolean, -- A yes or no
    CASE WHEN type = 'date' THEN TRY_CAST(left(value, 10) AS DATE) END AS date -- A date
FROM attributes
JOIN (
    SELECT pool, role, attribute,
        CASE ltrim(numpy_type ->> '$[0]', '<>|=')[1]
            WHEN 'f' THEN 'number' WHEN 'i' THEN 'number' WHEN 'u' THEN 'number'
            WHEN 'b' THEN 'boolean' WHEN 'M' THEN 'date' ELSE 'text'
        END AS type
    FROM (
        SELECT name AS pool, role, unnest(json_keys(layout -> (role || 's'))) AS attribute,
            unnest((layout -> (role || 's')) -> '$.*') AS numpy_type
        FROM stored_pools, (SELECT 'candidate' AS role UNION ALL SELECT 'donor') roles
    ) layouts
) types USING (pool, role, attribute);

-- The sources behind each generated pool, as they stood when it was drawn.
CREATE VIEW pool_sources AS
SELECT
    pool, -- The pool's name
    profile, -- The profile's name at the time
    entry ->> 'role' AS role, -- candidate or donor
    entry ->> 'organ' AS organ, -- liver, kidney or any
    entry ->> 'attribute' AS attribute, -- What the distribution describes
    entry ->> 'source' AS source, -- Who published the figures, and in what
    entry ->> 'file' AS file, -- The file that was read; NULL for printed figures
    entry ->> 'checksum' AS checksum, -- The file's SHA-256
    entry ->> 'vintage' AS vintage -- The time that the figures describe
FROM (
    SELECT name AS pool, details ->> '$.profile.name' AS profile,
        unnest(details -> '$.profile.sources[*]') AS entry
    FROM stored_pools
);
