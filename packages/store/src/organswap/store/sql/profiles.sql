-- One row for each profile: a set of distributions from which pools are drawn.
CREATE TABLE profiles (
    name VARCHAR NOT NULL, -- The profile's name
    base VARCHAR, -- The profile from which it took what its own files lack
    fingerprint VARCHAR NOT NULL -- The SHA-256 of its distributions
);

-- The probabilities of each profile. They sum to 1 for each role, organ, attribute and `given`.
CREATE TABLE distributions (
    profile VARCHAR NOT NULL, -- The profile's name
    role VARCHAR NOT NULL, -- candidate or donor
    organ VARCHAR NOT NULL, -- liver, kidney, or any for an organ that has no rows of its own
    attribute VARCHAR NOT NULL, -- What is drawn, such as sex, age, blood_type or weight_kg
    given VARCHAR NOT NULL, -- The condition, such as sex=male,age=20-29; empty for none
    value VARCHAR NOT NULL, -- A value, a class such as 80-85, or a truncated normal distribution
    probability DOUBLE NOT NULL -- The chance of the value under the condition
);

-- One row for each file or publication behind each distribution.
CREATE TABLE sources (
    profile VARCHAR NOT NULL, -- The profile's name
    role VARCHAR, -- candidate or donor
    organ VARCHAR, -- liver, kidney or any
    attribute VARCHAR, -- What the distribution describes
    source VARCHAR, -- Who published the figures, and in what
    file VARCHAR, -- The file that was read; NULL for printed figures
    checksum VARCHAR, -- The file's SHA-256
    vintage VARCHAR, -- The time that the figures describe
    note VARCHAR, -- How the figures were used
    inherited_from VARCHAR -- The profile that it was taken from; NULL for the profile's own
);

-- Survey estimates of weight and height, by sex and age.
CREATE TABLE body_measures (
    profile VARCHAR NOT NULL, -- The profile's name
    measure VARCHAR NOT NULL, -- weight_kg or height_cm
    sex VARCHAR NOT NULL, -- female or male
    age VARCHAR NOT NULL, -- A band of years, such as 20-29 or 20+
    examined INTEGER, -- How many people were measured
    mean DOUBLE, -- The survey-weighted mean
    standard_error DOUBLE, -- The design-based standard error of the mean
    deviation DOUBLE -- The standard deviation among people
);
