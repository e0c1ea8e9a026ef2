-- Grids of simulations. Their finished runs are in simulations.
CREATE TABLE sweeps (
    name VARCHAR NOT NULL, -- The sweep's name.
    planned_runs INTEGER NOT NULL, -- Variants times repetitions.
    created TIMESTAMP NOT NULL -- When the sweep was first started, in UTC.
);

-- One row for each finished run of an exchange over time.
CREATE TABLE simulations (
    name VARCHAR NOT NULL, -- The run's name.
    sweep VARCHAR, -- The sweep that it belongs to, if any.
    variant VARCHAR, -- Its place in the sweep's grid, shared by its repetitions.
    seed BIGINT NOT NULL, -- Runs with the same seed see the same people and luck.
    settings JSON NOT NULL, -- The whole scenario. Read one setting as settings->>'pools'.
    provenance JSON NOT NULL, -- The profile with its sources, the rules, and any matching policy.
    seconds DOUBLE NOT NULL, -- Wall-clock time of the whole run.
    created TIMESTAMP NOT NULL -- When it was stored, in UTC.
);

-- Every candidate who entered a run, and what became of them.
CREATE TABLE simulation_candidates (
    simulation VARCHAR NOT NULL, -- The run's name.
    id VARCHAR NOT NULL, -- The candidate's id in the run.
    organ VARCHAR NOT NULL, -- The organ needed: liver or kidney.
    sex VARCHAR, -- female or male.
    age DOUBLE, -- Age in years on arrival.
    blood_type VARCHAR, -- O, A, B or AB.
    weight_kg DOUBLE, -- Body weight in kilograms.
    height_cm DOUBLE, -- Height in centimetres.
    cpra DOUBLE, -- The chance of a positive crossmatch, from 0 to 1. NULL for liver candidates.
    arrival_month INTEGER NOT NULL, -- The month of arrival; 0 for the starting pool.
    exit_month INTEGER, -- The month of the transplant or departure; NULL while waiting.
    outcome VARCHAR NOT NULL, -- transplanted, departed (died while waiting) or waiting (at the end of the run).
    months_waited INTEGER NOT NULL, -- Months at whose end the candidate was still waiting.
    times_matched INTEGER NOT NULL -- Clearings that matched the candidate, whether or not a transplant followed.
);

-- Every donor who entered a run, and what became of them.
CREATE TABLE simulation_donors (
    simulation VARCHAR NOT NULL, -- The run's name.
    id VARCHAR NOT NULL, -- The donor's id in the run.
    candidate VARCHAR, -- The candidate they came with; NULL for an altruist.
    sex VARCHAR, -- female or male.
    age DOUBLE, -- Age in years on arrival.
    blood_type VARCHAR, -- O, A, B or AB.
    weight_kg DOUBLE, -- Body weight in kilograms.
    height_cm DOUBLE, -- Height in centimetres.
    arrival_month INTEGER NOT NULL, -- The month of arrival; 0 for the starting pool.
    bridge_month INTEGER, -- The month in which they became a bridge donor, if they did.
    exit_month INTEGER, -- The month in which they gave or left; NULL while waiting.
    outcome VARCHAR NOT NULL -- donated, departed (with their candidate, or dropped out), released (their candidate was transplanted and they were not needed) or waiting.
);

-- Every arc that a clearing chose, and whether the transplant took place.
CREATE TABLE simulation_matches (
    simulation VARCHAR NOT NULL, -- The run's name.
    month INTEGER NOT NULL, -- The month of the clearing.
    exchange INTEGER NOT NULL, -- The exchange's number in its month, from 1.
    kind VARCHAR NOT NULL, -- cycle or chain.
    position INTEGER NOT NULL, -- The step in the exchange, from 1.
    donor VARCHAR NOT NULL, -- Who was to give.
    candidate VARCHAR NOT NULL, -- Who was to receive.
    graft VARCHAR, -- The part of the liver, where the liver rule chooses one.
    outcome VARCHAR NOT NULL -- transplanted, failed (the arc is removed) or cancelled (by another arc's failure).
);

-- Candidates counted by month and organ: waiting = carried_over + arrived - departed - transplanted.
CREATE TABLE simulation_months (
    simulation VARCHAR NOT NULL, -- The run's name.
    month INTEGER NOT NULL, -- The month, from 1.
    organ VARCHAR NOT NULL, -- The organ needed: liver or kidney.
    carried_over INTEGER NOT NULL, -- Waiting when the month began; in month 1, the starting pool.
    arrived INTEGER NOT NULL, -- New candidates.
    departed INTEGER NOT NULL, -- Died while waiting.
    matched INTEGER NOT NULL, -- Matched by the clearing, before failures.
    failed INTEGER NOT NULL, -- Matched along an arc that then failed.
    transplanted INTEGER NOT NULL, -- Received an organ.
    waiting INTEGER NOT NULL -- Waiting when the month ended.
);

-- Each clearing of a run, with its time and proof status.
CREATE TABLE simulation_clearings (
    simulation VARCHAR NOT NULL, -- The run's name.
    month INTEGER NOT NULL, -- The month, from 1.
    pool VARCHAR NOT NULL, -- joint, liver or kidney.
    candidates INTEGER NOT NULL, -- Candidates in the pool.
    altruists INTEGER NOT NULL, -- Donors who could start a chain: altruists and bridge donors.
    arcs BIGINT NOT NULL, -- Arcs in the pool, less those that have failed.
    matched INTEGER NOT NULL, -- Candidates matched, before failures.
    status VARCHAR NOT NULL, -- optimal (proven), time_limit, or policy (a user's own matching, with no proof).
    objective DOUBLE, -- The matching's value; NULL where the status is policy.
    bound DOUBLE, -- A value that no matching exceeds; NULL where the status is policy.
    seconds DOUBLE NOT NULL, -- Wall-clock time of the clearing.
    cpu_seconds DOUBLE NOT NULL -- Processor time of the whole process during the clearing.
);

-- One row a run: what it came to.
CREATE VIEW simulation_totals AS
SELECT
    name AS simulation, -- The run's name.
    sweep, -- The sweep that it belongs to, if any.
    variant, -- Its place in the sweep's grid.
    seed, -- Compare runs that share a seed.
    entered, -- Candidates: the starting pool and all arrivals.
    matched, -- Matches before failures. A candidate can count in several months.
    transplanted, -- Candidates who received an organ.
    departed, -- Candidates who died while waiting.
    entered - transplanted - departed AS waiting, -- Candidates waiting at the end.
    coalesce(made, 0) AS clearings, -- Clearings made.
    coalesce(optimal, 0) AS proven, -- Clearings proven optimal.
    seconds -- Wall-clock time of the whole run.
FROM simulations
JOIN (
    SELECT simulation AS name,
        sum(arrived + if(month = 1, carried_over, 0))::BIGINT AS entered,
        sum(matched)::BIGINT AS matched,
        sum(transplanted)::BIGINT AS transplanted,
        sum(departed)::BIGINT AS departed
    FROM simulation_months GROUP BY ALL
) USING (name)
LEFT JOIN (
    SELECT simulation AS name, count(*) AS made, count(*) FILTER (status = 'optimal') AS optimal
    FROM simulation_clearings GROUP BY ALL
) USING (name);

-- Outcomes and waiting times in each run, by organ.
CREATE VIEW simulation_outcomes_by_organ AS
SELECT
    simulation, -- The run's name.
    organ, -- The organ needed: liver or kidney.
    count(*) AS entered, -- Candidates: the starting pool and all arrivals.
    count(*) FILTER (outcome = 'transplanted') AS transplanted, -- Those who received an organ.
    count(*) FILTER (outcome = 'departed') AS departed, -- Those who died while waiting.
    count(*) FILTER (outcome = 'waiting') AS waiting, -- Those waiting at the end.
    avg(months_waited) AS mean_months_waited, -- Over all candidates; the end of the run cuts waits short.
    median(months_waited) FILTER (outcome = 'transplanted') AS median_months_to_transplant -- Over the transplanted only.
FROM simulation_candidates GROUP BY ALL;

-- Outcomes and waiting times in each run, by organ and blood type.
CREATE VIEW simulation_outcomes_by_blood_type AS
SELECT
    simulation, -- The run's name.
    organ, -- The organ needed: liver or kidney.
    blood_type, -- The candidate's: O, A, B or AB.
    count(*) AS entered, -- Candidates: the starting pool and all arrivals.
    count(*) FILTER (outcome = 'transplanted') AS transplanted, -- Those who received an organ.
    count(*) FILTER (outcome = 'departed') AS departed, -- Those who died while waiting.
    count(*) FILTER (outcome = 'waiting') AS waiting, -- Those waiting at the end.
    avg(months_waited) AS mean_months_waited, -- Over all candidates; the end of the run cuts waits short.
    median(months_waited) FILTER (outcome = 'transplanted') AS median_months_to_transplant -- Over the transplanted only.
FROM simulation_candidates GROUP BY ALL;

-- Outcomes and waiting times in each run, by organ and PRA.
CREATE VIEW simulation_outcomes_by_pra AS
SELECT
    simulation, -- The run's name.
    organ, -- The organ needed: liver or kidney.
    CASE WHEN cpra < 0.2 THEN 'low' WHEN cpra < 0.8 THEN 'medium' WHEN cpra >= 0.8 THEN 'high' END AS pra, -- low (cpra under 0.2), medium or high (0.8 and over); NULL for liver candidates.
    count(*) AS entered, -- Candidates: the starting pool and all arrivals.
    count(*) FILTER (outcome = 'transplanted') AS transplanted, -- Those who received an organ.
    count(*) FILTER (outcome = 'departed') AS departed, -- Those who died while waiting.
    count(*) FILTER (outcome = 'waiting') AS waiting, -- Those waiting at the end.
    avg(months_waited) AS mean_months_waited, -- Over all candidates; the end of the run cuts waits short.
    median(months_waited) FILTER (outcome = 'transplanted') AS median_months_to_transplant -- Over the transplanted only.
FROM simulation_candidates GROUP BY ALL;
