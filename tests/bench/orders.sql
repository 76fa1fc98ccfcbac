-- ORDERS as a site would move it into PostgreSQL. paths.sql follows the load.
CREATE TABLE days (day date PRIMARY KEY);
CREATE TABLE customer (
  account integer PRIMARY KEY,
  company varchar(28) NOT NULL,
  address_1 varchar(24) NOT NULL,
  address_2 varchar(24) NOT NULL,
  town varchar(16) NOT NULL,
  credit_limit numeric(11, 2) NOT NULL
);
CREATE TABLE product (
  part varchar(8) PRIMARY KEY,
  description varchar(30) NOT NULL,
  price numeric(7, 2) NOT NULL,
  weight real NOT NULL
);
CREATE TABLE sales (
  account integer NOT NULL,
  part varchar(8) NOT NULL,
  quantity smallint NOT NULL,
  price numeric(7, 2) NOT NULL,
  total numeric(11, 2) NOT NULL,
  order_day date NOT NULL,
  ship_day date NOT NULL
);
