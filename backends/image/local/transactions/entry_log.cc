#include "backends/image/local/transactions/entry_log.h"

#include <optional>
#include <utility>

#include "backends/image/intrinsics/conditions.h"
#include "backends/image/local/storage/set_writer.h"
#include "backends/image/values/values.h"
#include "backends/row_printer.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

absl::StatusOr<Record> RecordBefore(const SetLayout& layout,
                                    const stored::LogRecord& change,
                                    int32_t number) {
  Record record{.number = number};
  RETURN_IF_ERROR(layout.DecodeRecord(store::Encoder(change.before())
                                          .Number(change.sequence())
                                          .Bytes(change.ranks())
                                          .view(),
                                      record));
  return record;
}

// Turns `current` into `wanted`. Either can be null.
absl::Status Overwrite(SetWriter& target, const Record* current,
                       const Record* wanted) {
  if (current == nullptr) return target.Add(*wanted).status();
  if (wanted == nullptr) return target.Remove(*current);
  ASSIGN_OR_RETURN(const Record replaced,
                   target.Replace(*current, wanted->entry));
  if (replaced.ranks == wanted->ranks) return absl::OkStatus();
  // The update has moved it to the end of a chain.
  RETURN_IF_ERROR(target.Remove(replaced));
  return target.Add(*wanted).status();
}

}  // namespace

void LogEntry(PendingCommit& commit, const Root& root, int set,
              const Record* before, const Record* after,
              const std::string& logon) {
  commit.NoteRow(root.name, [&](stored::LogRecord& change) {
    const Record& either = before != nullptr ? *before : *after;
    change.set_table(root.schema->sets()[set].name);
    change.set_key(absl::StrCat(either.number));
    change.set_keyspace(root.record.spaces(set));
    change.set_sequence(either.sequence);
    change.set_logon(logon);
    if (after != nullptr) change.set_after(after->entry);
    if (before == nullptr) return;
    change.set_before(before->entry);
    if (before->ranks.empty()) return;
    change.set_ranks(SetLayout(root, set).EncodeRecord(*before).substr(
        before->entry.size() + sizeof(before->sequence)));
  });
}

absl::StatusOr<std::string> ReverseEntryChange(const Root& root, int set,
                                               const stored::LogRecord& change,
                                               int32_t& number,
                                               store::Writer& writer,
                                               PendingCommit* commit) {
  const SetReader entries(root, set, writer);
  ASSIGN_OR_RETURN(const std::optional<Record> occupant, entries.Read(number));
  const Record* current = occupant && occupant->sequence == change.sequence()
                              ? &*occupant
                              : nullptr;
  if (change.has_after() && current == nullptr) return "it has been deleted";
  if (!change.has_after() && current != nullptr) return "it has been put back";
  if (current != nullptr && current->entry != change.after())
    return "it has been changed";

  SetWriter target(root, set, writer);
  Record earlier;
  if (change.has_before()) {
    ASSIGN_OR_RETURN(earlier, RecordBefore(entries.layout(), change, number));
    if (current == nullptr && occupant) {
      ASSIGN_OR_RETURN(earlier.number,
                       target.PickRecord(/*high_water_first=*/false,
                                         [](int32_t) { return true; }));
    }
  }
  const Record* wanted = change.has_before() ? &earlier : nullptr;
  const absl::Status made = Overwrite(target, current, wanted);
  if (ConditionOf(made)) return std::string(AsError(made).message());
  RETURN_IF_ERROR(made);
  if (wanted != nullptr) number = wanted->number;
  if (commit != nullptr) LogEntry(*commit, root, set, current, wanted, "");
  return "";
}

std::string NameEntry(const Root& root, int set, int32_t number,
                      absl::string_view entry) {
  const Set& named = root.schema->sets()[set];
  const Slice slice = root.schema->SliceOf(
      named, named.paths.empty()
                 ? named.key_field
                 : named.paths[named.primary_path].search_field);
  v1::Value value;
  DecodeValue(*slice.format, slice.In(entry), value);
  return absl::StrCat("record ", number, " (", *slice.name, " = ",
                      Printable(PlainText(value)), ")");
}

}  // namespace dsline::image
