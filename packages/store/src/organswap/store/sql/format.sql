-- Marks the file as a database of organswap. It has one row.
CREATE TABLE organswap_format (
    version INTEGER NOT NULL -- The format of the tables; a newer one than organswap knows is refused
);
