-- The clearings of all pools. Query the view `clearings`.
CREATE TABLE stored_clearings (
    pool_key INTEGER NOT NULL, -- The pool
    clearing INTEGER NOT NULL, -- The clearing's number within its pool, from 1
    created TIMESTAMP NOT NULL, -- When it was stored, in UTC
    status VARCHAR NOT NULL, -- optimal, time_limit, interrupted or unproven
    value DOUBLE NOT NULL, -- What the matching is worth
    bound DOUBLE NOT NULL, -- No matching is worth more
    seconds DOUBLE NOT NULL, -- The time that the search took
    settings JSON NOT NULL, -- Caps, objective, method and success probability
    duals JSON, -- Prices by candidate and altruist, where the method gives them
    details JSON NOT NULL, -- Whatever else the method reports
    question JSON, -- All that was asked; NULL if it was stored before version 0.3.0
    version VARCHAR -- The version of organswap that made it; NULL before 0.3.0
);

-- The transplants of all clearings. Query the view `transplants`.
CREATE TABLE stored_transplants (
    pool_key INTEGER NOT NULL, -- The pool
    clearing INTEGER NOT NULL, -- The clearing's number within its pool
    exchange INTEGER NOT NULL, -- The exchange's number within its clearing, from 1
    kind VARCHAR NOT NULL, -- cycle or chain
    position INTEGER NOT NULL, -- The step within the exchange, from 1
    donor VARCHAR NOT NULL, -- The id of the donor who gives
    candidate VARCHAR NOT NULL, -- The id of the candidate who receives
    graft VARCHAR -- The part of the liver, where the pool uses the graft rule
);

-- One row for each time that a stored pool was cleared.
CREATE VIEW clearings AS
SELECT
    p.name AS pool, -- The pool's name
    c.clearing, -- The clearing's number within its pool, from 1
    c.status, -- optimal (proven), time_limit, interrupted or unproven (finished with a gap)
    coalesce(t.transplants, 0) AS transplants, -- How many candidates receive an organ
    c.value AS objective, -- What the matching is worth
    c.bound, -- No matching within the caps is worth more
    c.seconds, -- The time that the search took
    (c.settings ->> 'max_cycle')::BIGINT AS max_cycle, -- Most pairs in a cycle; NULL for no cap
    (c.settings ->> 'max_chain')::BIGINT AS max_chain, -- Most candidates in a chain; NULL for no cap
    c.settings ->> 'objective' AS maximised, -- The objective's name, such as transplants or weight
    c.settings ->> 'method' AS method, -- How it was solved
    (c.settings ->> 'success_probability')::DOUBLE AS success_probability, -- If one was set for all arcs
    c.created, -- When it was stored, in UTC
    c.details -- Whatever else was reported, such as priorities and withdrawn pairs
FROM stored_clearings c
JOIN stored_pools p USING (pool_key)
LEFT JOIN (
    SELECT pool_key, clearing, count(*) AS transplants FROM stored_transplants GROUP BY ALL
) t USING (pool_key, clearing);

-- What each clearing was asked, and by which version.
CREATE VIEW clearing_questions AS
SELECT
    p.name AS pool, -- The pool's name
    c.clearing, -- The clearing's number within its pool
    c.question, -- Caps, aims, limits, policy, withdrawals and locks; NULL if stored before 0.3.0
    c.question ->> '$.policy.sha256' AS policy_sha256, -- The hash of the policy's text, if it has one
    c.version -- The version of organswap that made it; NULL before 0.3.0
FROM stored_clearings c
JOIN stored_pools p USING (pool_key);

-- One row for each cycle or chain of each clearing.
CREATE VIEW exchanges AS
SELECT
    p.name AS pool, -- The pool's name
    t.clearing, -- The clearing's number within its pool
    t.exchange, -- The exchange's number within its clearing, from 1
    t.kind, -- cycle or chain
    count(*) AS transplants -- How many candidates receive an organ in it
FROM stored_transplants t
JOIN stored_pools p USING (pool_key)
GROUP BY ALL;

-- One row for each transplant of each clearing.
CREATE VIEW transplants AS
SELECT
    p.name AS pool, -- The pool's name
    t.clearing, -- The clearing's number within its pool, from 1
    t.exchange, -- The cycle's or chain's number within its clearing, from 1
    t.position, -- The step within the exchange, from 1; a chain starts with its altruist
    t.donor, -- The id of the donor who gives
    t.candidate -- The id of the candidate who receives
FROM stored_transplants t
JOIN stored_pools p USING (pool_key);

-- The graft that was chosen for each liver transplant whose arc depends on one.
CREATE VIEW grafts AS
SELECT
    p.name AS pool, -- The pool's name
    t.clearing, -- The clearing's number within its pool
    t.donor, -- The id of the donor who gives
    t.candidate, -- The id of the candidate who receives
    t.graft -- segments 2-3, left lobe or right lobe
FROM stored_transplants t
JOIN stored_pools p USING (pool_key)
WHERE t.graft IS NOT NULL;

-- The transplants whose donor has an ABO antigen that their candidate lacks.
CREATE VIEW abo_incompatible_transplants AS
SELECT
    p.name AS pool, -- The pool's name
    t.clearing, -- The clearing's number within its pool
    t.donor, -- The id of the donor who gives
    t.candidate, -- The id of the candidate who receives
    d.blood_type AS donor_blood_type, -- A, B or AB
    c.blood_type AS candidate_blood_type -- O, A or B
FROM stored_transplants t
JOIN stored_pools p USING (pool_key)
JOIN stored_donors d ON d.pool_key = t.pool_key AND d.id = t.donor
JOIN stored_candidates c ON c.pool_key = t.pool_key AND c.id = t.candidate
WHERE d.blood_type IN ('A', 'B', 'AB') AND c.blood_type IN ('O', 'A', 'B')
    AND d.blood_type <> c.blood_type;

-- One row for each clearing that was made under a policy.
CREATE VIEW clearing_policies AS
SELECT
    p.name AS pool, -- The pool's name
    c.clearing, -- The clearing's number within its pool
    c.details ->> '$.policy.name' AS policy, -- The policy's name
    TRY_CAST(c.details ->> '$.policy.as_of' AS DATE) AS as_of, -- The day that its expressions took for today
    c.details ->> '$.policy.compatible' AS compatible, -- The terms of compatible pairs, if any: no-worse or better
    c.details ->> '$.policy.compatible_by' AS compatible_by, -- What those terms compare: graft or score
    c.details ->> '$.policy.text' AS text -- The policy's file, as it stood then
FROM stored_clearings c
JOIN stored_pools p USING (pool_key)
WHERE (c.details ->> '$.policy.text') IS NOT NULL;

-- One row for each priority of each clearing, with or without a policy.
CREATE VIEW clearing_priorities AS
SELECT
    pool, -- The pool's name
    clearing, -- The clearing's number within its pool
    position, -- The priority's place in the order, from 1
    entry ->> 'priority' AS priority, -- Its name
    entry ->> 'measure' AS measure, -- What it counts
    TRY_CAST(entry ->> 'value' AS DOUBLE) AS value, -- What the matching attains
    TRY_CAST(entry ->> 'proven' AS BOOLEAN) AS proven, -- Whether that is proven best, given the priorities before it
    TRY_CAST(entry ->> 'transplants_lost' AS BIGINT) AS transplants_lost, -- What it costs in transplants; NULL if not worked out
    TRY_CAST(entry ->> 'loss_proven' AS BOOLEAN) AS loss_proven -- Whether that cost is proven
FROM (
    SELECT p.name AS pool, c.clearing, unnest(c.details -> '$.priorities[*]') AS entry,
        generate_subscripts(c.details -> '$.priorities[*]', 1) AS position
    FROM stored_clearings c JOIN stored_pools p USING (pool_key)
) entries;

-- One row for each price of each clearing: the duals of its linear relaxation, aim by aim.
CREATE VIEW clearing_prices AS
SELECT
    pool, -- The pool's name
    clearing, -- The clearing's number within its pool
    position, -- The aim's place in the order, from 1
    aim, -- What the aim counts; NULL if stored before 0.3.0
    kind, -- candidate, altruist, limit, or aim for an earlier aim that is held at its optimum
    coalesce(name, place::VARCHAR) AS id, -- The person's id, the limit's name or the earlier aim's position
    TRY_CAST(price AS DOUBLE) AS price, -- What the aim gains from the person, or for each unit that the limit is raised
    exact -- Whether the aim's prices are known to be optimal
FROM (
    SELECT pool, clearing, position, aim, exact, kind, unnest(json_keys(part)) AS name,
        unnest(prices) AS price, generate_subscripts(prices, 1) AS place
    FROM (
        SELECT pool, clearing, position, kind, duals ->> 'aim' AS aim,
            coalesce(TRY_CAST(duals ->> 'exact' AS BOOLEAN), false) AS exact, duals -> entry AS part,
            list_concat(part -> '$.*', part -> '$[*]') AS prices
        FROM (
            SELECT pool, clearing, unnest(by_aim) AS duals, generate_subscripts(by_aim, 1) AS position
            FROM (
                SELECT p.name AS pool, c.clearing,
                    list_concat(list_value(c.duals), c.duals -> '$.later_aims[*]') AS by_aim
                FROM stored_clearings c JOIN stored_pools p USING (pool_key)
            ) lists
        ) aims
        JOIN (
            SELECT unnest(string_split('candidate altruist limit aim', ' ')) AS kind,
                unnest(string_split('candidates altruists limits earlier_aims', ' ')) AS entry
        ) kinds ON true
    ) parts
) items;

-- One row for each limit of each clearing's policy, and each group that it applies to.
CREATE VIEW clearing_limits AS
SELECT
    pool, -- The pool's name
    clearing, -- The clearing's number within its pool
    entry ->> 'name' AS name, -- The limit's name
    part ->> 'group' AS per, -- The group, such as a hospital; NULL for a limit on the whole matching
    TRY_CAST(part ->> 'value' AS DOUBLE) AS value, -- The limit's sum over the group's transplants
    TRY_CAST(part ->> 'at_least' AS DOUBLE) AS at_least, -- The least that it may be
    TRY_CAST(part ->> 'at_most' AS DOUBLE) AS at_most, -- The most that it may be
    TRY_CAST(part ->> 'binding' AS BOOLEAN) AS binding, -- Whether the sum is at one of those
    TRY_CAST(entry ->> 'transplants_lost' AS BIGINT) AS transplants_lost -- What the limit costs over all its groups; NULL if not worked out
FROM (
    SELECT pool, clearing, entry, unnest(entry -> '$.groups[*]') AS part
    FROM (
        SELECT p.name AS pool, c.clearing, unnest(c.details -> '$.policy.limits[*]') AS entry
        FROM stored_clearings c JOIN stored_pools p USING (pool_key)
    ) entries
) parts;
