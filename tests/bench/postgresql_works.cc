#include <endian.h>
#include <libpq-fe.h>

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "tests/bench/orders.h"
#include "tests/bench/works.h"

namespace dsline::bench {
namespace {

// From pg_type.
enum Type : Oid {
  kInt8 = 20,
  kInt2 = 21,
  kInt4 = 23,
  kDate = 1082,
  kNumeric = 1700
};

// From 1970-01-01 to PostgreSQL's day 0.
constexpr int kEpoch = 10957;

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

template <typename Number>
Number Load(const char* bytes) {
  Number number = 0;
  std::memcpy(&number, bytes, sizeof number);
  if constexpr (sizeof number == 2) return static_cast<Number>(be16toh(number));
  if constexpr (sizeof number == 4)
    return static_cast<Number>(be32toh(static_cast<uint32_t>(number)));
  return static_cast<Number>(be64toh(number));
}

void AppendInt4(int32_t number, std::string& out) {
  const uint32_t bytes = htobe32(number);
  out.append(reinterpret_cast<const char*>(&bytes), sizeof bytes);
}

// Of a numeric that is not negative. Its digits are in base 10,000.
int64_t Cents(const char* numeric) {
  const int digits = Load<int16_t>(numeric);
  const int weight = Load<int16_t>(numeric + 2);
  int64_t scaled = 0;
  for (int i = 0; i <= weight + 1; ++i)
    scaled =
        scaled * 10'000 + (i < digits ? Load<int16_t>(numeric + 8 + 2 * i) : 0);
  return scaled / 100;
}

void Touch(Oid type, absl::string_view value, RowHash& row) {
  switch (type) {
    case kInt2:
      return row.Add(Load<int16_t>(value.data()));
    case kInt4:
      return row.Add(Load<int32_t>(value.data()));
    case kInt8:
      return row.Add(Load<int64_t>(value.data()));
    case kDate:
      return row.Add(Load<int32_t>(value.data()) + kEpoch);
    case kNumeric:
      return row.Add(Cents(value.data()));
    default:
      return row.Add(value);
  }
}

using Server = std::shared_ptr<PGconn>;

Server DialPostgresql() {
  return {PQconnectdb(Setting("BENCH_POSTGRESQL").c_str()), PQfinish};
}

// A prepared statement, by default on a connection of its own.
class Statement {
 public:
  explicit Statement(const std::string& sql, Server server = DialPostgresql())
      : connection_(std::move(server)),
        name_(absl::StrCat("s", std::hash<std::string>()(sql))) {
    Checked(
        PQprepare(connection_.get(), name_.c_str(), sql.c_str(), 0, nullptr));
    const Result shape =
        Checked(PQdescribePrepared(connection_.get(), name_.c_str()));
    for (int i = 0; i < PQnfields(shape.get()); ++i)
      types_.push_back(PQftype(shape.get(), i));
  }

  // With one binary parameter, unless that is empty.
  void Select(const std::string& parameter, Digest& digest) {
    const char* value = parameter.data();
    const int size = static_cast<int>(parameter.size());
    const int binary = 1;
    const Result result = Checked(
        PQexecPrepared(connection_.get(), name_.c_str(), size == 0 ? 0 : 1,
                       &value, &size, &binary, binary));
    for (int row = 0, rows = PQntuples(result.get()); row < rows; ++row) {
      RowHash hash;
      for (int i = 0; i < std::ssize(types_); ++i) {
        Touch(types_[i],
              {PQgetvalue(result.get(), row, i),
               static_cast<size_t>(PQgetlength(result.get(), row, i))},
              hash);
      }
      digest.Add(hash);
    }
  }

  Result Execute(std::initializer_list<std::string> texts = {}) const {
    std::array<const char*, 7> values = {};
    int count = 0;
    for (const std::string& text : texts) values.at(count++) = text.c_str();
    return Checked(PQexecPrepared(connection_.get(), name_.c_str(), count,
                                  values.data(), nullptr, nullptr, 1));
  }

  // `sql` is a binary COPY of what the prepared statement selects.
  void Copy(const char* sql, Digest& digest) {
    constexpr int kHeadingSize = 19;
    Checked(PQexec(connection_.get(), sql));
    char* line = nullptr;
    for (int skip = kHeadingSize;
         PQgetCopyData(connection_.get(), &line, 0) > 0; skip = 0) {
      if (Load<int16_t>(line + skip) > 0) {
        RowHash hash;
        const char* field = line + skip + 2;
        for (const Oid type : types_) {
          const size_t size = Load<int32_t>(field);
          Touch(type, {field + 4, size}, hash);
          field += 4 + size;
        }
        digest.Add(hash);
      }
      PQfreemem(line);
    }
    while (PGresult* end = PQgetResult(connection_.get())) Checked(end);
  }

 private:
  Result Checked(PGresult* result) const {
    if (PQresultStatus(result) == PGRES_FATAL_ERROR)
      Fail(PQerrorMessage(connection_.get()));
    return {result, PQclear};
  }

  Server connection_;
  std::string name_;
  std::vector<Oid> types_;
};

// Each call binds what `parameter` makes.
Call Select(const std::string& sql,
            const std::function<void(Random&, std::string&)>& parameter) {
  return [statement = std::make_shared<Statement>(sql), parameter,
          bytes = std::string()](Random& random, Digest& digest) mutable {
    bytes.clear();
    parameter(random, bytes);
    statement->Select(bytes, digest);
  };
}

Call Get(const Work& work) {
  return Select("SELECT * FROM people WHERE account = $1",
                [work](Random& random, std::string& out) {
                  AppendInt4(AccountToRead(random, work.sales), out);
                });
}

Call Chain(const Work& work) {
  const Server server = DialPostgresql();
  // The index gives ties in the order of their arrival, as a chain does.
  Statement("SET enable_sort = off", server).Execute();
  Statement select(
      "SELECT * FROM sales WHERE account = $1 ORDER BY order_day, ship_day",
      server);
  return [=](Random& random, Digest& digest) mutable {
    std::string account;
    AppendInt4(AnyAccount(random, work.sales), account);
    select.Select(account, digest);
  };
}

Call Multiget(const Work& work) {
  return Select("SELECT * FROM people WHERE account = ANY($1)",
                [work](Random& random, std::string& out) {
                  // Dimensions, nulls, the elements' type, the length, the
                  // first index.
                  for (const int field : {1, 0, int{kInt4}, kKeysInACall, 1})
                    AppendInt4(field, out);
                  for (const int32_t account :
                       DistinctAccounts(random, work.sales, kKeysInACall)) {
                    AppendInt4(sizeof account, out);
                    AppendInt4(account, out);
                  }
                });
}

Call Scan(const Work&) {
  return [statement = std::make_shared<Statement>("SELECT * FROM sales")](
             Random&, Digest& digest) {
    statement->Copy("COPY sales TO STDOUT (FORMAT binary)", digest);
  };
}

Call Sql(const Work& work) {
  return Select(
      InForm(work,
             "SELECT part, COUNT(*), SUM(quantity), SUM(total) FROM sales "
             "WHERE quantity >= $1::integer GROUP BY part"),
      [](Random&, std::string& out) { AppendInt4(kLeastQuantity, out); });
}

constexpr char kInsertSale[] =
    "INSERT INTO sales VALUES ($1, $2, $3, $4, $5, $6, $7)";

void Insert(const Statement& statement, const Sale& sale) {
  statement.Execute({absl::StrCat(sale.account), PartName(sale.part),
                     absl::StrCat(sale.quantity), Dollars(sale.price),
                     Dollars(sale.total), IsoDate(sale.order_day),
                     IsoDate(sale.ship_day)});
}

Call Put(const Work& work) {
  return [work, insert = Statement(kInsertSale)](Random& random, Digest&) {
    Insert(insert, AnySale(random, work.sales));
  };
}

Call Update(const Work& work) {
  const Statement update(
      "UPDATE people SET credit_limit = $2 WHERE account = $1");
  return [=](Random& random, Digest&) {
    update.Execute({absl::StrCat(AccountToWrite(random, work.sales)),
                    Dollars(AnySale(random, work.sales).total)});
  };
}

// As Transact() in classic.cc.
Call Transact(const Work& work) {
  constexpr int kCreditLimit = 5;
  const Server server = DialPostgresql();
  const Statement begin("BEGIN", server);
  const Statement read(
      "SELECT * FROM customer WHERE account = $1 FOR NO KEY UPDATE", server);
  const Statement update(
      "UPDATE customer SET credit_limit = $2 WHERE account = $1", server);
  const Statement insert(kInsertSale, server);
  const Statement commit("COMMIT", server);
  return [=](Random& random, Digest&) {
    const Sale sale = AnySale(random, work.sales);
    const std::string account = absl::StrCat(sale.account);
    begin.Execute();
    const int64_t limit =
        Cents(PQgetvalue(read.Execute({account}).get(), 0, kCreditLimit));
    update.Execute({account, Dollars(limit + sale.total)});
    Insert(insert, sale);
    commit.Execute();
  };
}

}  // namespace

Connect PostgresqlClient(const Work& work) {
  const std::map<std::string, Call (*)(const Work&)> works = {
      {"update", Update}, {"transaction", Transact},
      {"get", Get},       {"multiget", Multiget},
      {"chain", Chain},   {"scan", Scan},
      {"put", Put},       {"sql", Sql}};
  if (!works.contains(work.name)) Fail("no such work: " + work.name);
  return [work, make = works.at(work.name)](int) { return make(work); };
}

}  // namespace dsline::bench
