-- The arcs that leave a paired donor, with that donor's own candidate. Query `swaps` or `three_cycles`.
CREATE VIEW stored_pair_arcs AS
SELECT
    p.name AS pool, -- The pool's name
    d.candidate_row AS tail, -- The row of the donor's own candidate
    a.candidate_row AS head, -- The row of the candidate who can receive
    own.id AS own, -- The id of the donor's own candidate
    d.id AS donor, -- The donor's id
    coalesce(a.weight, 1) AS weight, -- What the transplant is worth
    coalesce(a.success_probability, 1) AS chance -- The chance that it goes ahead
FROM stored_arcs a
JOIN stored_pools p USING (pool_key)
JOIN stored_donors d ON d.pool_key = a.pool_key AND d.donor_row = a.donor_row
JOIN stored_candidates own ON own.pool_key = d.pool_key AND own.candidate_row = d.candidate_row;

-- How many arcs reach and leave each candidate and each donor, those with none included.
CREATE VIEW degrees AS
SELECT
    p.name AS pool, -- The pool's name
    person.role, -- candidate or donor
    person.id, -- The candidate's or donor's id
    coalesce(reaching.arcs, 0) AS in_degree, -- Arcs that reach the candidate, or the donor's own; 0 for an altruist
    person.arcs AS out_degree -- Arcs that leave the donor, or all of the candidate's donors
FROM (
    SELECT pool_key, 'candidate' AS role, c.id, candidate_row,
        coalesce(sum(d.arcs), 0)::BIGINT AS arcs
    FROM stored_candidates c LEFT JOIN stored_donors d USING (pool_key, candidate_row)
    GROUP BY pool_key, c.id, candidate_row
    UNION ALL
    SELECT pool_key, 'donor', id, candidate_row, arcs FROM stored_donors
) person
JOIN stored_pools p USING (pool_key)
LEFT JOIN (
    SELECT pool_key, candidate_row, count(*) AS arcs FROM stored_arcs GROUP BY ALL
) reaching USING (pool_key, candidate_row);

-- Each possible cycle of two pairs, once for each choice of their donors. Filter on `pool`.
CREATE VIEW swaps AS
SELECT
    a.pool, -- The pool's name
    a.own AS candidate_1, -- The one of the two candidates who comes first in the pool
    a.donor AS donor_1, -- The donor of candidate_1, who gives to candidate_2
    b.own AS candidate_2, -- The other candidate
    b.donor AS donor_2, -- The donor of candidate_2, who gives to candidate_1
    a.weight + b.weight AS weight, -- What its transplants are worth together
    a.chance * b.chance AS success_probability -- The chance that all of them go ahead
FROM stored_pair_arcs a
JOIN stored_pair_arcs b ON b.pool = a.pool AND b.tail = a.head AND b.head = a.tail
WHERE a.tail < a.head AND b.head < b.tail;

-- Each possible cycle of three pairs, once for each choice of their donors. Filter on `pool`.
CREATE VIEW three_cycles AS
SELECT
    a.pool, -- The pool's name
    a.own AS candidate_1, -- The one of the three candidates who comes first in the pool
    a.donor AS donor_1, -- The donor of candidate_1, who gives to candidate_2
    b.own AS candidate_2, -- The second candidate
    b.donor AS donor_2, -- The donor of candidate_2, who gives to candidate_3
    c.own AS candidate_3, -- The third candidate
    c.donor AS donor_3, -- The donor of candidate_3, who gives to candidate_1
    a.weight + b.weight + c.weight AS weight, -- What its transplants are worth together
    a.chance * b.chance * c.chance AS success_probability -- The chance that all of them go ahead
FROM stored_pair_arcs a
JOIN stored_pair_arcs b ON b.pool = a.pool AND b.tail = a.head
JOIN stored_pair_arcs c ON c.pool = a.pool AND c.tail = b.head AND c.head = a.tail
WHERE a.tail < a.head AND b.tail <> b.head AND c.head < c.tail;
