-- The 22 questions of the TPC-H benchmark (Transaction Processing Performance
-- Council), with its validation values, in SQL that both sides accept.
-- TurboIMAGE names have no underscores.

SELECT lreturnflag, llinestatus, SUM(lquantity), SUM(lextendedprice),
  SUM(lextendedprice * (1 - ldiscount)), SUM(lextendedprice * (1 - ldiscount) * (1 + ltax)),
  AVG(lquantity), AVG(lextendedprice), AVG(ldiscount), COUNT(*)
FROM lineitem WHERE lshipdate <= DATE '1998-12-01' - INTERVAL '90' DAY
GROUP BY 1, 2 ORDER BY 1, 2;

SELECT sacctbal, sname, nname, ppartkey, pmfgr, saddress, sphone, scomment
FROM part, supplier, partsupp, nation, region
WHERE ppartkey = pspartkey AND ssuppkey = pssuppkey AND snationkey = nnationkey
  AND nregionkey = rregionkey AND psize = 15 AND ptype LIKE '%BRASS' AND rname = 'EUROPE'
  AND pssupplycost = (
    SELECT MIN(pssupplycost) FROM partsupp, supplier, nation, region
    WHERE ppartkey = pspartkey AND ssuppkey = pssuppkey AND snationkey = nnationkey
      AND nregionkey = rregionkey AND rname = 'EUROPE')
ORDER BY 1 DESC, 3, 2, 4 LIMIT 100;

SELECT lorderkey, SUM(lextendedprice * (1 - ldiscount)), oorderdate, oshippriority
FROM customer, orders, lineitem
WHERE ccustkey = ocustkey AND lorderkey = oorderkey AND cmktsegment = 'BUILDING'
  AND oorderdate < DATE '1995-03-15' AND lshipdate > DATE '1995-03-15'
GROUP BY 1, 3, 4 ORDER BY 2 DESC, 3 LIMIT 10;

SELECT oorderpriority, COUNT(*) FROM orders
WHERE oorderdate >= DATE '1993-07-01' AND oorderdate < DATE '1993-07-01' + INTERVAL '3' MONTH
  AND EXISTS (SELECT * FROM lineitem WHERE lorderkey = oorderkey AND lcommitdate < lreceiptdate)
GROUP BY 1 ORDER BY 1;

SELECT nname, SUM(lextendedprice * (1 - ldiscount))
FROM customer, orders, lineitem, supplier, nation, region
WHERE ccustkey = ocustkey AND lorderkey = oorderkey AND lsuppkey = ssuppkey
  AND cnationkey = snationkey AND snationkey = nnationkey AND nregionkey = rregionkey
  AND rname = 'ASIA' AND oorderdate >= DATE '1994-01-01'
  AND oorderdate < DATE '1994-01-01' + INTERVAL '1' YEAR
GROUP BY 1 ORDER BY 2 DESC;

SELECT SUM(lextendedprice * ldiscount) FROM lineitem
WHERE lshipdate >= DATE '1994-01-01' AND lshipdate < DATE '1994-01-01' + INTERVAL '1' YEAR
  AND ldiscount BETWEEN 0.06 - 0.01 AND 0.06 + 0.01 AND lquantity < 24;

SELECT seller, buyer, shipped, SUM(volume) FROM (
  SELECT n1.nname AS seller, n2.nname AS buyer, EXTRACT(YEAR FROM lshipdate) AS shipped,
    lextendedprice * (1 - ldiscount) AS volume
  FROM supplier, lineitem, orders, customer, nation n1, nation n2
  WHERE ssuppkey = lsuppkey AND oorderkey = lorderkey AND ccustkey = ocustkey
    AND snationkey = n1.nnationkey AND cnationkey = n2.nnationkey
    AND ((n1.nname = 'FRANCE' AND n2.nname = 'GERMANY')
      OR (n1.nname = 'GERMANY' AND n2.nname = 'FRANCE'))
    AND lshipdate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31') AS trade
GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;

SELECT ordered, SUM(CASE WHEN seller = 'BRAZIL' THEN volume ELSE 0 END) / SUM(volume) FROM (
  SELECT EXTRACT(YEAR FROM oorderdate) AS ordered, lextendedprice * (1 - ldiscount) AS volume,
    n2.nname AS seller
  FROM part, supplier, lineitem, orders, customer, nation n1, nation n2, region
  WHERE ppartkey = lpartkey AND ssuppkey = lsuppkey AND lorderkey = oorderkey
    AND ocustkey = ccustkey AND cnationkey = n1.nnationkey AND n1.nregionkey = rregionkey
    AND snationkey = n2.nnationkey AND rname = 'AMERICA' AND ptype = 'ECONOMY ANODIZED STEEL'
    AND oorderdate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31') AS market
GROUP BY 1 ORDER BY 1;

SELECT seller, ordered, SUM(amount) FROM (
  SELECT nname AS seller, EXTRACT(YEAR FROM oorderdate) AS ordered,
    lextendedprice * (1 - ldiscount) - pssupplycost * lquantity AS amount
  FROM part, supplier, lineitem, partsupp, orders, nation
  WHERE ssuppkey = lsuppkey AND pssuppkey = lsuppkey AND pspartkey = lpartkey
    AND ppartkey = lpartkey AND oorderkey = lorderkey AND snationkey = nnationkey
    AND pname LIKE '%green%') AS profit
GROUP BY 1, 2 ORDER BY 1, 2 DESC;

SELECT ccustkey, cname, SUM(lextendedprice * (1 - ldiscount)), cacctbal, nname, caddress, cphone,
  ccomment
FROM customer, orders, lineitem, nation
WHERE ccustkey = ocustkey AND lorderkey = oorderkey AND cnationkey = nnationkey
  AND lreturnflag = 'R' AND oorderdate >= DATE '1993-10-01'
  AND oorderdate < DATE '1993-10-01' + INTERVAL '3' MONTH
GROUP BY 1, 2, 4, 7, 5, 6, 8 ORDER BY 3 DESC LIMIT 20;

SELECT pspartkey, SUM(pssupplycost * psavailqty) FROM partsupp, supplier, nation
WHERE pssuppkey = ssuppkey AND snationkey = nnationkey AND nname = 'GERMANY'
GROUP BY 1 HAVING SUM(pssupplycost * psavailqty) > (
  SELECT SUM(pssupplycost * psavailqty) * 0.001 FROM partsupp, supplier, nation
  WHERE pssuppkey = ssuppkey AND snationkey = nnationkey AND nname = 'GERMANY')
ORDER BY 2 DESC;

SELECT lshipmode,
  SUM(CASE WHEN oorderpriority = '1-URGENT' OR oorderpriority = '2-HIGH' THEN 1 ELSE 0 END),
  SUM(CASE WHEN oorderpriority <> '1-URGENT' AND oorderpriority <> '2-HIGH' THEN 1 ELSE 0 END)
FROM orders, lineitem
WHERE oorderkey = lorderkey AND lshipmode IN ('MAIL', 'SHIP') AND lcommitdate < lreceiptdate
  AND lshipdate < lcommitdate AND lreceiptdate >= DATE '1994-01-01'
  AND lreceiptdate < DATE '1994-01-01' + INTERVAL '1' YEAR
GROUP BY 1 ORDER BY 1;

SELECT placed, COUNT(*) FROM (
  SELECT ccustkey, COUNT(oorderkey) AS placed
  FROM customer LEFT JOIN orders ON ccustkey = ocustkey AND ocomment NOT LIKE '%special%requests%'
  GROUP BY 1) AS counts
GROUP BY 1 ORDER BY 2 DESC, 1 DESC;

SELECT 100.00 * SUM(CASE WHEN ptype LIKE 'PROMO%' THEN lextendedprice * (1 - ldiscount) ELSE 0 END)
  / SUM(lextendedprice * (1 - ldiscount))
FROM lineitem, part
WHERE lpartkey = ppartkey AND lshipdate >= DATE '1995-09-01'
  AND lshipdate < DATE '1995-09-01' + INTERVAL '1' MONTH;

WITH revenue (seller, total) AS (
  SELECT lsuppkey, SUM(lextendedprice * (1 - ldiscount)) FROM lineitem
  WHERE lshipdate >= DATE '1996-01-01' AND lshipdate < DATE '1996-01-01' + INTERVAL '3' MONTH
  GROUP BY 1)
SELECT ssuppkey, sname, saddress, sphone, total FROM supplier, revenue
WHERE ssuppkey = seller AND total = (SELECT MAX(total) FROM revenue) ORDER BY 1;

SELECT pbrand, ptype, psize, COUNT(DISTINCT pssuppkey) FROM partsupp, part
WHERE ppartkey = pspartkey AND pbrand <> 'Brand#45' AND ptype NOT LIKE 'MEDIUM POLISHED%'
  AND psize IN (49, 14, 23, 45, 19, 3, 36, 9)
  AND pssuppkey NOT IN (SELECT ssuppkey FROM supplier WHERE scomment LIKE '%Customer%Complaints%')
GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3;

SELECT SUM(lextendedprice) / 7.0 FROM lineitem, part
WHERE ppartkey = lpartkey AND pbrand = 'Brand#23' AND pcontainer = 'MED BOX'
  AND lquantity < (SELECT 0.2 * AVG(lquantity) FROM lineitem WHERE lpartkey = ppartkey);

SELECT cname, ccustkey, oorderkey, oorderdate, ototalprice, SUM(lquantity)
FROM customer, orders, lineitem
WHERE ccustkey = ocustkey AND oorderkey = lorderkey
  AND oorderkey IN (SELECT lorderkey FROM lineitem GROUP BY 1 HAVING SUM(lquantity) > 300)
GROUP BY 1, 2, 3, 4, 5 ORDER BY 5 DESC, 4 LIMIT 100;

SELECT SUM(lextendedprice * (1 - ldiscount)) FROM lineitem, part
WHERE (ppartkey = lpartkey AND pbrand = 'Brand#12' AND psize BETWEEN 1 AND 5
    AND pcontainer IN ('SM CASE', 'SM BOX', 'SM PACK', 'SM PKG')
    AND lquantity >= 1 AND lquantity <= 1 + 10
    AND lshipmode IN ('AIR', 'AIR REG') AND lshipinstruct = 'DELIVER IN PERSON')
  OR (ppartkey = lpartkey AND pbrand = 'Brand#23' AND psize BETWEEN 1 AND 10
    AND pcontainer IN ('MED BAG', 'MED BOX', 'MED PKG', 'MED PACK')
    AND lquantity >= 10 AND lquantity <= 10 + 10
    AND lshipmode IN ('AIR', 'AIR REG') AND lshipinstruct = 'DELIVER IN PERSON')
  OR (ppartkey = lpartkey AND pbrand = 'Brand#34' AND psize BETWEEN 1 AND 15
    AND pcontainer IN ('LG CASE', 'LG BOX', 'LG PACK', 'LG PKG')
    AND lquantity >= 20 AND lquantity <= 20 + 10
    AND lshipmode IN ('AIR', 'AIR REG') AND lshipinstruct = 'DELIVER IN PERSON');

SELECT sname, saddress FROM supplier, nation
WHERE snationkey = nnationkey AND nname = 'CANADA' AND ssuppkey IN (
  SELECT pssuppkey FROM partsupp
  WHERE pspartkey IN (SELECT ppartkey FROM part WHERE pname LIKE 'forest%')
    AND psavailqty > (
      SELECT 0.5 * SUM(lquantity) FROM lineitem
      WHERE lpartkey = pspartkey AND lsuppkey = pssuppkey AND lshipdate >= DATE '1994-01-01'
        AND lshipdate < DATE '1994-01-01' + INTERVAL '1' YEAR))
ORDER BY 1;

SELECT sname, COUNT(*) FROM supplier, lineitem l1, orders, nation
WHERE ssuppkey = l1.lsuppkey AND oorderkey = l1.lorderkey AND snationkey = nnationkey
  AND oorderstatus = 'F' AND l1.lreceiptdate > l1.lcommitdate AND nname = 'SAUDI ARABIA'
  AND EXISTS (
    SELECT * FROM lineitem l2 WHERE l2.lorderkey = l1.lorderkey AND l2.lsuppkey <> l1.lsuppkey)
  AND NOT EXISTS (
    SELECT * FROM lineitem l3 WHERE l3.lorderkey = l1.lorderkey AND l3.lsuppkey <> l1.lsuppkey
      AND l3.lreceiptdate > l3.lcommitdate)
GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100;

SELECT country, COUNT(*), SUM(cacctbal) FROM (
  SELECT SUBSTRING(cphone FROM 1 FOR 2) AS country, cacctbal FROM customer
  WHERE SUBSTRING(cphone FROM 1 FOR 2) IN ('13', '31', '23', '29', '30', '18', '17')
    AND cacctbal > (
      SELECT AVG(cacctbal) FROM customer WHERE cacctbal > 0.00
        AND SUBSTRING(cphone FROM 1 FOR 2) IN ('13', '31', '23', '29', '30', '18', '17'))
    AND NOT EXISTS (SELECT * FROM orders WHERE ocustkey = ccustkey)) AS idle
GROUP BY 1 ORDER BY 1;
