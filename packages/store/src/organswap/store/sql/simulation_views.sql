-- One row a run: its settings. One that is newer than the run has the value that the run had in effect.
CREATE VIEW simulation_settings AS
SELECT
    name AS simulation, -- The run's name.
    sweep, -- The sweep that it belongs to, if any.
    variant, -- Its place in the sweep's grid.
    seed, -- Compare runs that share a seed.
    provenance ->> 'preset' AS preset, -- The preset of its variant, where a sweep's grid varies that.
    settings ->> 'organ' AS organ, -- liver, kidney or both.
    settings ->> 'pools' AS pools, -- joint, or separate for one pool an organ.
    (settings ->> 'liver_share')::DOUBLE AS liver_share, -- The share of candidates who need a liver; NULL for the profile's.
    (settings ->> 'liver_willingness')::DOUBLE AS liver_willingness, -- The chance that a kidney candidate's donor would give a liver lobe.
    (settings ->> 'months')::INTEGER AS months, -- The length of the run.
    (settings ->> 'start_pairs')::INTEGER AS start_pairs, -- Pairs drawn for the starting pool.
    (settings ->> 'start_cpra')::DOUBLE AS start_cpra, -- The least cpra of the starting kidney candidates.
    settings ->> 'start_pool' AS start_pool, -- The pool that the run started from, if one was given.
    (settings ->> 'start_altruists')::INTEGER AS start_altruists, -- Altruists drawn for the starting pool.
    coalesce(settings ->> 'clear_at_start', 'false')::BOOLEAN AS clear_at_start, -- Whether the first clearing came before any arrivals.
    TRY_CAST(settings ->> 'arrivals' AS DOUBLE) AS arrivals, -- The mean number of new pairs a month; NULL if it varied.
    TRY_CAST(settings ->> 'altruist_arrivals' AS DOUBLE) AS altruist_arrivals, -- The mean number of new altruists a month; NULL if it varied.
    (settings ->> 'liver_lifetime')::DOUBLE AS liver_lifetime, -- A waiting liver candidate's mean life in months.
    (settings ->> 'kidney_lifetime')::DOUBLE AS kidney_lifetime, -- A waiting kidney candidate's mean life in months.
    coalesce(settings ->> 'meld_deaths', 'false')::BOOLEAN AS meld_deaths, -- Whether MELD drove the deaths of liver candidates.
    (settings ->> 'match_failure')::DOUBLE AS match_failure, -- The chance of failure once matched.
    coalesce(settings ->> 'failure_unit', 'arc') AS failure_unit, -- What that chance applies to: arc or exchange.
    coalesce(settings ->> 'failure_by_cpra', 'false')::BOOLEAN AS failure_by_cpra, -- Whether failure rose with cpra.
    (settings ->> 'failure_rate')::DOUBLE AS failure_rate, -- The chance that a compatible arc was left out from the start.
    coalesce((settings ->> 'absence')::DOUBLE, 0) AS absence, -- The monthly chance of temporary absence.
    coalesce((settings ->> 'delay')::INTEGER, 0) AS delay, -- Periods from a match to its surgery.
    coalesce(settings ->> 'recourse', 'false')::BOOLEAN AS recourse, -- Whether the people of a failed exchange were matched again among themselves.
    (settings ->> 'bridge_donors')::BOOLEAN AS bridge_donors, -- Whether a chain's last donor stayed.
    (settings ->> 'donor_dropout')::DOUBLE AS donor_dropout, -- The monthly chance that a waiting altruist or bridge donor left.
    (settings ->> 'match_interval')::BIGINT AS match_interval, -- Periods from one clearing to the next.
    (settings ->> 'max_cycle')::BIGINT AS max_cycle, -- Most pairs in a cycle; NULL for no cap.
    (settings ->> 'max_chain')::BIGINT AS max_chain, -- Most candidates in a chain; NULL for no cap.
    settings ->> 'objective' AS objective, -- What each clearing maximised.
    settings ->> 'priorities' AS priorities, -- The priorities in order, between commas, if any.
    coalesce(settings ->> 'policy', provenance ->> 'policy') AS policy, -- The name of the policy's file or function, if any.
    (settings ->> 'time_limit')::DOUBLE AS time_limit, -- Seconds for each clearing; NULL for no limit.
    settings ->> 'profile' AS profile, -- The profile that people were drawn from.
    settings ->> 'liver_rule' AS liver_rule, -- weight, graft, or the rule with its limits.
    (settings ->> 'max_donor_age')::DOUBLE AS max_donor_age, -- The oldest that a donor could be; NULL for the profile's limit.
    (settings ->> 'max_donor_bmi')::DOUBLE AS max_donor_bmi, -- The highest BMI of a donor; NULL for the profile's limit.
    (settings ->> 'relatives')::BOOLEAN AS relatives, -- Whether related donors inherited blood types; NULL for the profile's choice.
    coalesce((settings ->> 'compatible_share')::DOUBLE, 0) AS compatible_share -- The share of compatible pairs who joined.
FROM simulations;

-- One row for each setting of each run, those that simulation_settings has no column for included.
CREATE VIEW simulation_setting_values AS
SELECT
    name AS simulation, -- The run's name.
    setting, -- The setting's name, such as period or test_budget. One that is newer than the run has no row.
    settings ->> setting AS value -- Its value as text: JSON for a list or a table, the name of a function, NULL for none.
FROM (SELECT name, settings, unnest(json_keys(settings)) AS setting FROM simulations);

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
        sum(arrived + CASE WHEN month = 1 THEN carried_over ELSE 0 END)::BIGINT AS entered,
        sum(matched)::BIGINT AS matched,
        sum(transplanted)::BIGINT AS transplanted,
        sum(departed)::BIGINT AS departed
    FROM simulation_months GROUP BY ALL
) USING (name)
LEFT JOIN (
    SELECT simulation AS name, count(*) AS made, count(*) FILTER (status = 'optimal') AS optimal
    FROM simulation_clearings GROUP BY ALL
) USING (name);

-- The three views named `simulation_outcomes_by_...` in one. Query those.
CREATE VIEW stored_outcomes AS
SELECT
    grouping(blood_type, pra) AS grouping_set, -- 3 by organ alone, 1 by blood type too, 2 by PRA too.
    simulation, -- The run's name.
    organ, -- The organ needed: liver or kidney.
    blood_type, -- The candidate's: O, A, B or AB.
    pra, -- low (cpra under 0.2), medium or high (0.8 and over); NULL for liver candidates.
    count(*) AS entered, -- Candidates: the starting pool and all arrivals.
    count(*) FILTER (outcome = 'transplanted') AS transplanted, -- Those who received an organ.
    count(*) FILTER (outcome = 'departed') AS departed, -- Those who died while waiting.
    count(*) FILTER (outcome = 'waiting') AS waiting, -- Those waiting at the end.
    avg(months_waited) AS mean_months_waited, -- Over all candidates; the end of the run cuts waits short.
    median(months_waited) FILTER (outcome = 'transplanted') AS median_months_to_transplant -- Over the transplanted only.
FROM (
    SELECT simulation, organ, blood_type, outcome, months_waited,
        CASE WHEN cpra < 0.2 THEN 'low' WHEN cpra < 0.8 THEN 'medium' WHEN cpra >= 0.8 THEN 'high' END AS pra
    FROM simulation_candidates
) people
GROUP BY GROUPING SETS ((simulation, organ), (simulation, organ, blood_type), (simulation, organ, pra));

-- Outcomes and waiting times in each run, by organ.
CREATE VIEW simulation_outcomes_by_organ AS
SELECT * EXCLUDE (grouping_set, blood_type, pra) FROM stored_outcomes WHERE grouping_set = 3;

-- Outcomes and waiting times in each run, by organ and blood type.
CREATE VIEW simulation_outcomes_by_blood_type AS
SELECT * EXCLUDE (grouping_set, pra) FROM stored_outcomes WHERE grouping_set = 1;

-- Outcomes and waiting times in each run, by organ and PRA.
CREATE VIEW simulation_outcomes_by_pra AS
SELECT * EXCLUDE (grouping_set, blood_type) FROM stored_outcomes WHERE grouping_set = 2;
