-- An index and a foreign key for each of the four paths of SALES.
-- A sorted path also orders by the items that follow its sort item.
CREATE INDEX ON sales (account, order_day, ship_day);
CREATE INDEX ON sales (part);
CREATE INDEX ON sales (order_day);
CREATE INDEX ON sales (ship_day);
ALTER TABLE sales
  ADD FOREIGN KEY (account) REFERENCES customer,
  ADD FOREIGN KEY (part) REFERENCES product,
  ADD FOREIGN KEY (order_day) REFERENCES days,
  ADD FOREIGN KEY (ship_day) REFERENCES days;
