-- One row for each allele of the release of the WHO's HLA tables that was ingested last.
CREATE TABLE hla_alleles (
    release VARCHAR NOT NULL, -- The release, such as IPD-IMGT/HLA 3.58.0
    allele VARCHAR NOT NULL, -- The expressed allele, named to two fields
    antigens VARCHAR NOT NULL, -- Its certain, possible or assumed antigens, or its DPB1 P group
    counted_as VARCHAR NOT NULL, -- Further antigens that its sequence predicts
    resembles VARCHAR NOT NULL, -- Further antigens that the WHO's experts give it
    since_2026 VARCHAR NOT NULL -- Its antigen in the nomenclature of 2026, if that name is new
);
