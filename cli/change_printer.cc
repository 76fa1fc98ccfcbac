#include "cli/change_printer.h"

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "backends/table.h"
#include "store/log/records.h"

namespace dsline::cli {
namespace {

bool IsRow(const v1::Change& change) {
  return change.kind() <= v1::CHANGE_KIND_DELETE;
}

bool IsEvent(const v1::Change& change) {
  return change.kind() >= v1::CHANGE_KIND_CREATE;
}

// Such as "insert" or "logging_off".
std::string KindOf(const v1::Change& change) {
  return absl::AsciiStrToLower(
      absl::StripPrefix(v1::ChangeKind_Name(change.kind()), "CHANGE_KIND_"));
}

// Programs pad their texts to whole halfwords.
std::string TextOf(const v1::Change& change) {
  const std::string& text = change.text();
  return Printable(absl::string_view(text).substr(
      0, text.find_last_not_of(std::string(" \0", 2)) + 1));
}

class JsonLines final : public ChangePrinter {
 public:
  JsonLines(bool heartbeats, std::ostream& out)
      : heartbeats_(heartbeats), out_(out) {}

  void Print(const v1::ReadChangesResponse& piece) override {
    std::vector<std::string> lines;
    for (const v1::Change& change : piece.changes()) {
      if (change.tables().empty())
        lines.push_back(Fields(piece.commit(), change, change.table()));
      for (const std::string& table : change.tables())
        lines.push_back(Fields(piece.commit(), change, table));
    }
    if (lines.empty() && heartbeats_) lines.emplace_back(R"("op":"h")");
    if (!lines.empty() && !piece.position().empty())
      lines.back() += ",\"position\":" + JsonString(piece.position());
    for (const std::string& line : lines) out_ << '{' << line << "}\n";
  }

 private:
  // Debezium's letters, and "e" for the events that it has none for.
  static char OpOf(const v1::Change& change) {
    switch (change.kind()) {
      case v1::CHANGE_KIND_READ:
        return 'r';
      case v1::CHANGE_KIND_INSERT:
        return 'c';
      case v1::CHANGE_KIND_UPDATE:
        return 'u';
      case v1::CHANGE_KIND_DELETE:
        return 'd';
      case v1::CHANGE_KIND_ERASE:
      case v1::CHANGE_KIND_PURGE:
        return 't';
      default:
        return IsEvent(change) ? 'e' : 'm';
    }
  }

  static std::string OrNull(const std::string& text) {
    return text.empty() ? "null" : JsonString(text);
  }

  static std::string RowOf(const NamedValues& row) {
    if (row.empty()) return "null";
    return absl::StrCat(
        "{",
        absl::StrJoin(row, ",",
                      [](std::string* out, const v1::NamedValue& named) {
                        absl::StrAppend(out, JsonString(named.name()), ":",
                                        Json(named.value()));
                      }),
        "}");
  }

  static std::string Fields(const v1::LoggedCommit& commit,
                            const v1::Change& change,
                            const std::string& table) {
    const int64_t milliseconds = absl::ToUnixMillis(
        store::log::ParseTimestamp(commit.time()).value_or(absl::Time()));
    std::string json = absl::StrCat(
        R"("op":")", std::string(1, OpOf(change)), R"(","before":)",
        RowOf(change.before()), R"(,"after":)", RowOf(change.after()),
        R"(,"source":{"db":)", JsonString(change.database()), R"(,"table":)",
        OrNull(table), R"(,"key":)", OrNull(change.key()), R"(,"commit":)",
        commit.number(), R"(,"time":)", JsonString(commit.time()),
        R"(,"ts_ms":)", milliseconds, R"(,"user":)", OrNull(commit.user()),
        R"(,"session":)", OrNull(commit.session()), R"(,"logon":)",
        OrNull(change.logon()), R"(,"call":)", OrNull(commit.call()),
        R"(},"ts_ms":)", milliseconds);
    if (IsEvent(change)) {
      absl::StrAppend(&json, R"(,"event":)", JsonString(KindOf(change)));
    } else if (!IsRow(change)) {
      absl::StrAppend(&json, R"(,"message":{"prefix":)",
                      JsonString(KindOf(change)), R"(,"content":)",
                      JsonString(TextOf(change)), "}");
    }
    if (change.has_stored_before())
      absl::StrAppend(&json, R"(,"stored_before":)",
                      JsonString(absl::Base64Escape(change.stored_before())));
    if (change.has_stored_after())
      absl::StrAppend(&json, R"(,"stored_after":)",
                      JsonString(absl::Base64Escape(change.stored_after())));
    return json;
  }

  const bool heartbeats_;
  std::ostream& out_;
};

class ChangeText final : public ChangePrinter {
 public:
  explicit ChangeText(std::ostream& out) : out_(out) {}

  void Print(const v1::ReadChangesResponse& piece) override {
    const v1::LoggedCommit& commit = piece.commit();
    if (!piece.changes().empty() && !within_transaction_) {
      out_ << "commit " << commit.number() << "  " << commit.time();
      for (const std::string* part :
           {&commit.user(), &piece.changes(0).logon(), &commit.call()}) {
        if (!part->empty()) out_ << "  " << Printable(*part);
      }
      if (!commit.session().empty()) out_ << "  session " << commit.session();
      out_ << '\n';
    }
    within_transaction_ = piece.position().empty();
    for (const v1::Change& change : piece.changes())
      out_ << "  " << Printable(Line(change)) << '\n';
  }

 private:
  static std::string Line(const v1::Change& change) {
    std::string line = absl::StrCat(KindOf(change), " ", change.database());
    if (!change.tables().empty())
      return absl::StrCat(line, ": ", absl::StrJoin(change.tables(), ", "));
    if (IsEvent(change)) return line;
    if (!IsRow(change)) return absl::StrCat(line, ": ", TextOf(change));
    absl::StrAppend(&line, ".", change.table(), " ", change.key(), ":");
    const bool updated = change.kind() == v1::CHANGE_KIND_UPDATE;
    const NamedValues& row =
        change.after().empty() ? change.before() : change.after();
    for (int i = 0; i < row.size(); ++i) {
      const std::string value = Json(row[i].value());
      const std::string old = updated ? Json(change.before(i).value()) : "";
      if (value != old)
        absl::StrAppend(&line, " ", row[i].name(), "=", old,
                        updated ? "->" : "", value);
    }
    return line;
  }

  std::ostream& out_;
  bool within_transaction_ = false;
};

class ChangeSummary final : public ChangePrinter {
 public:
  explicit ChangeSummary(std::ostream& out) : out_(out) {}

  void Print(const v1::ReadChangesResponse& piece) override {
    const v1::LoggedCommit& commit = piece.commit();
    for (const v1::Change& change : piece.changes()) {
      if (!IsRow(change)) continue;
      const std::string table =
          absl::StrCat(change.database(), ".", change.table());
      const auto [place, is_new] = places_.try_emplace(
          {commit.session(), commit.user(), table}, lines_.size());
      if (is_new) lines_.push_back({commit, commit, table});
      Line& line = lines_[place->second];
      line.last = commit;
      ++(change.before().empty()  ? line.inserts
         : change.after().empty() ? line.deletes
                                  : line.updates);
    }
  }

  void Finish() override {
    const auto printer =
        NewRowPrinter("table",
                      {"SESSION", "USER", "TABLE", "FROM", "TO", "COMMITS",
                       "INSERTS", "UPDATES", "DELETES"},
                      out_);
    for (const Line& line : lines_) {
      const uint64_t first = line.first.number();
      const uint64_t last = line.last.number();
      v1::Row row = TextRow(
          {line.first.session().empty() ? "-" : line.first.session(),
           line.first.user(), line.table, line.first.time(), line.last.time(),
           first == last ? absl::StrCat(first)
                         : absl::StrCat(first, "-", last)});
      for (const int64_t count : {line.inserts, line.updates, line.deletes})
        row.add_values()->set_integer(count);
      printer->Print(row);
    }
    printer->Finish();
  }

 private:
  struct Line {
    v1::LoggedCommit first;
    v1::LoggedCommit last;
    std::string table;
    int64_t inserts = 0;
    int64_t updates = 0;
    int64_t deletes = 0;
  };

  std::ostream& out_;
  // In the order of their first commits.
  std::vector<Line> lines_;
  // By session, user and table.
  std::map<std::tuple<std::string, std::string, std::string>, size_t> places_;
};

}  // namespace

std::unique_ptr<ChangePrinter> NewChangePrinter(absl::string_view format,
                                                bool heartbeats,
                                                std::ostream& out) {
  if (format == "text") return std::make_unique<ChangeText>(out);
  if (format == "summary") return std::make_unique<ChangeSummary>(out);
  return std::make_unique<JsonLines>(heartbeats, out);
}

}  // namespace dsline::cli
