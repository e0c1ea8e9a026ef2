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
    provenance JSON NOT NULL, -- The version that made it, the profile with its sources, the rules, and any matching policy.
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
    times_matched INTEGER NOT NULL, -- Clearings that matched the candidate, whether or not a transplant followed.
    meld DOUBLE, -- The MELD score on arrival; NULL if none was drawn.
    months_absent INTEGER NOT NULL, -- Months in which the waiting candidate was temporarily absent.
    arrival_period INTEGER NOT NULL, -- The period of arrival: the month, unless the run went by weeks or days.
    exit_period INTEGER -- The period of the transplant or departure; NULL while waiting.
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
    outcome VARCHAR NOT NULL, -- donated, departed (with their candidate, or dropped out), released (not needed: their candidate was transplanted, or they were a deceased donor) or waiting.
    arrival_period INTEGER NOT NULL, -- The period of arrival: the month, unless the run went by weeks or days.
    exit_period INTEGER -- The period in which they gave or left; NULL while waiting.
);

-- The further attributes of a run's people, such as a hospital or a group. An unknown value has no row.
CREATE TABLE simulation_attributes (
    simulation VARCHAR NOT NULL, -- The run's name.
    role VARCHAR NOT NULL, -- candidate or donor.
    id VARCHAR NOT NULL, -- The person's id in the run.
    attribute VARCHAR NOT NULL, -- The attribute's name.
    kind VARCHAR NOT NULL, -- text, number, boolean or date.
    value VARCHAR NOT NULL -- Its value on arrival, as text.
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
    outcome VARCHAR NOT NULL, -- transplanted, failed (the arc is removed), unavailable (its donor or candidate was absent or had left), cancelled (by another step) or pending (the run ended first).
    due_month INTEGER NOT NULL, -- The month of the surgery: that of the clearing, plus the delay.
    attempt INTEGER NOT NULL, -- 0 as the clearing chose it; from 1, each exchange that recourse tried in its place.
    period INTEGER NOT NULL, -- The period of the clearing: the month, unless the run went by weeks or days.
    due_period INTEGER NOT NULL, -- The period of the surgery.
    succeeded BOOLEAN -- Whether the arc passed its last test, even if another step then cancelled it; NULL if it was not tested, or was cancelled in a run of version 0.1.0.
);

-- Every arc that was tested before a clearing.
CREATE TABLE simulation_tests (
    simulation VARCHAR NOT NULL, -- The run's name.
    period INTEGER NOT NULL, -- The period of the test.
    donor VARCHAR NOT NULL, -- Who would give.
    candidate VARCHAR NOT NULL, -- Who would receive.
    succeeded BOOLEAN NOT NULL -- Whether the arc passed. One that failed is in no later pool.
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
    failed INTEGER NOT NULL, -- Matched along an arc that was tested in this month, and failed.
    transplanted INTEGER NOT NULL, -- Received an organ.
    waiting INTEGER NOT NULL, -- Waiting when the month ended, the absent and the pending included.
    absent INTEGER NOT NULL, -- Of those waiting, temporarily absent in this month.
    pending INTEGER NOT NULL -- Of those waiting, matched and awaiting surgery.
);

-- Each clearing of a run, with its time and proof status.
CREATE TABLE simulation_clearings (
    simulation VARCHAR NOT NULL, -- The run's name.
    month INTEGER NOT NULL, -- The month, from 1.
    pool VARCHAR NOT NULL, -- joint, liver or kidney; for a group that is cleared alone, followed by / and its name.
    candidates INTEGER NOT NULL, -- Candidates in the pool.
    altruists INTEGER NOT NULL, -- Donors who could start a chain: altruists and bridge donors.
    arcs BIGINT NOT NULL, -- Arcs in the pool, less those that have failed.
    matched INTEGER NOT NULL, -- Candidates matched, before failures.
    status VARCHAR NOT NULL, -- optimal (proven), time_limit, unproven (finished with a gap), or policy (a user's own matching, with no proof).
    objective DOUBLE, -- The matching's value; NULL where the status is policy.
    bound DOUBLE, -- A value that no matching exceeds; NULL where the status is policy.
    seconds DOUBLE NOT NULL, -- Wall-clock time of the clearing.
    cpu_seconds DOUBLE NOT NULL, -- Processor time of the whole process during the clearing.
    period INTEGER NOT NULL -- The period: the month, unless the run went by weeks or days.
);
