\echo Use "CREATE EXTENSION dsline_fdw" to load this file. \quit

CREATE FUNCTION dsline_fdw_handler() RETURNS fdw_handler
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION dsline_fdw_validator(text[], oid) RETURNS void
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FOREIGN DATA WRAPPER dsline_fdw
  HANDLER dsline_fdw_handler VALIDATOR dsline_fdw_validator;

-- For tools that list no foreign tables. Each view runs with its caller's rights
-- and user mapping. Gives the number of views.
CREATE FUNCTION dsline_create_views(tables_schema name, views_schema name) RETURNS integer
LANGUAGE plpgsql STRICT SET search_path = pg_catalog AS $$
DECLARE
  table_name name;
  made integer := 0;
BEGIN
  FOR table_name IN
    SELECT relname FROM pg_class
    WHERE relkind = 'f' AND relnamespace = quote_ident(tables_schema)::regnamespace
  LOOP
    EXECUTE format('CREATE OR REPLACE VIEW %I.%I WITH (security_invoker) AS SELECT * FROM %I.%I',
                   views_schema, table_name, tables_schema, table_name);
    made := made + 1;
  END LOOP;
  RETURN made;
END
$$;
