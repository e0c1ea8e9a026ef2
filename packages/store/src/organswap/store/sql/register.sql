-- The register's events, which are only ever added. Query the view `register_events`.
CREATE TABLE stored_register_events (
    event BIGINT NOT NULL, -- The event's number, from 1
    place BIGINT NOT NULL, -- Where it stands in a replay: its own number, or the place of the event that it corrects
    kind VARCHAR NOT NULL, -- What sort of thing happened
    happened_on DATE NOT NULL, -- The day on which it happened
    recorded_at TIMESTAMP NOT NULL, -- When it was recorded, in UTC
    recorded_by VARCHAR NOT NULL, -- Who recorded it
    reason VARCHAR NOT NULL, -- Why; empty if no reason was given
    candidate VARCHAR, -- The candidate whom it names
    donor VARCHAR, -- The donor whom it names
    exchange BIGINT, -- The exchange that it names
    corrects BIGINT, -- The earlier event whose place it takes
    request VARCHAR, -- The token by which an entry that is sent twice is recorded once
    fact JSON NOT NULL -- All that happened
);

-- What follows from the register's events. It is written with them, and can be worked out from them.
CREATE TABLE stored_register_state (
    kind VARCHAR NOT NULL, -- The kind of record, such as candidate, donor, exchange or bar
    name VARCHAR NOT NULL, -- Its key among those of its kind
    record JSON NOT NULL -- The record
);

-- The proofs of the register's runs.
CREATE TABLE stored_register_certificates (
    run BIGINT NOT NULL, -- The run's number
    certificate BLOB NOT NULL -- The certificate's file
);

-- The register's audit trail: one row for each event, the corrected ones included.
CREATE VIEW register_events AS
SELECT
    e.event, -- The event's number, from 1
    e.kind, -- What happened, such as added, status, crossmatch, approved or transplant
    e.happened_on, -- The day on which it happened
    e.recorded_at, -- When it was recorded, in UTC
    e.recorded_by, -- Who recorded it
    nullif(e.reason, '') AS reason, -- Why, if a reason was given
    e.candidate, -- The candidate whom it names
    e.donor, -- The donor whom it names
    e.exchange, -- The exchange that it names
    e.corrects, -- The earlier event whose place it takes
    later.event AS corrected_by, -- The later event that has taken its place
    e.fact -- All that happened
FROM stored_register_events e
LEFT JOIN stored_register_events later ON later.corrects = e.event;

-- One row for each candidate and each donor who was ever in the register, as they stand now.
CREATE VIEW register_people AS
SELECT
    name AS id, -- Their permanent id, unique within their role
    kind AS role, -- candidate or donor
    record ->> 'status' AS status, -- active, inactive, withdrawn, died, transplanted, donated, bridge or released
    (record ->> 'status_on')::DATE AS status_on, -- The day from which the status holds
    record ->> 'candidate' AS candidate, -- A donor's own candidate; NULL for an altruist
    coalesce(record ->> '$.values.organ', record ->> '$.values.gives') AS organ, -- The organ that they need or give
    record ->> '$.values.blood_type' AS blood_type, -- O, A, B or AB
    coalesce(record ->> '$.values.centre', record ->> '$.values.center', record ->> '$.values.hospital', record ->> '$.values.site') AS centre, -- Their centre or hospital
    (record ->> 'joined_on')::DATE AS joined_on, -- The day on which they were added
    (record ->> 'exchange')::BIGINT AS exchange, -- The open exchange in which they are to give or receive
    (record ->> 'owed_since') IS NOT NULL AS owed, -- Whether a candidate's donor has given, while they have not received
    (record ->> 'offers')::BIGINT AS offers, -- In how many exchanges they were proposed
    (record ->> 'erased_on')::DATE AS erased_on, -- The day on which their personal details were erased
    record -> 'values' AS attributes -- All their values, as in attributes ->> 'cpra'
FROM stored_register_state
WHERE kind IN ('candidate', 'donor');

-- One row for each exchange that was ever proposed in the register.
CREATE VIEW register_exchanges AS
SELECT
    (record ->> 'id')::BIGINT AS exchange, -- The exchange's id
    record ->> 'kind' AS kind, -- cycle or chain
    record ->> 'state' AS state, -- proposed, approved, crossmatched, scheduled, done or cancelled
    json_array_length(record -> 'steps')::BIGINT AS proposed_transplants, -- How many transplants it was proposed with
    (record ->> 'run')::BIGINT AS run, -- The run that first proposed it
    (record ->> 'repairs')::BIGINT AS repairs, -- The broken exchange of whose people it was made
    (record ->> 'proposed_on')::DATE AS proposed_on, -- The day on which it was proposed
    (record ->> 'approved_on')::DATE AS approved_on, -- The day of its latest approval
    (record ->> 'closed_on')::DATE AS closed_on, -- The day on which it was done or cancelled
    nullif(record ->> 'cause', '') AS cause, -- Why the first of its transplants to fall through did so
    nullif(record ->> 'reason', '') AS reason -- The reason that was recorded with that
FROM stored_register_state
WHERE stored_register_state.kind = 'exchange';

-- One row for each transplant that was ever proposed in the register, with what came of it.
CREATE VIEW register_steps AS
SELECT
    exchange, -- The exchange's id
    position, -- The step within the exchange, from 1
    step ->> 'donor' AS donor, -- Who was to give
    step ->> 'candidate' AS candidate, -- Who was to receive
    step ->> 'graft' AS graft, -- The part of the liver, where the graft rule applies
    step ->> 'outcome' AS outcome, -- pending, transplanted, failed, unavailable or cancelled
    nullif(step ->> 'cause', '') AS cause, -- Why it fell through
    (step ->> 'scheduled_for')::DATE AS scheduled_for, -- The day that was planned for the surgery
    (step ->> 'settled_on')::DATE AS settled_on -- The day on which it took place or fell through
FROM (
    SELECT (record ->> 'id')::BIGINT AS exchange, unnest(record -> '$.steps[*]') AS step,
        generate_subscripts(record -> '$.steps[*]', 1) AS position
    FROM stored_register_state WHERE kind = 'exchange'
) steps;

-- One row for each crossmatch in the register, less those that were corrected.
CREATE VIEW register_crossmatches AS
SELECT
    event, -- The event that recorded it
    donor, -- The donor's id
    candidate, -- The candidate's id
    happened_on, -- The day of the test
    fact ->> 'method' AS method, -- How it was tested, if that was said
    fact ->> 'result' AS result -- positive or negative
FROM register_events
WHERE kind = 'crossmatch' AND corrected_by IS NULL;

-- One row for each transplant that has taken place.
CREATE VIEW register_transplants AS
SELECT
    event, -- The event that recorded it
    donor, -- The donor's id
    candidate, -- The candidate's id; NULL for a gift to the waiting list
    happened_on, -- The day of the surgery
    exchange, -- The exchange; NULL for a direct transplant, or a gift to the waiting list
    fact ->> 'graft' AS graft -- The part of the liver, where the graft rule applies
FROM register_events
WHERE kind = 'transplant' AND corrected_by IS NULL;
