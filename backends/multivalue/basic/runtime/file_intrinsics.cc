// The statements on files, locks and transactions, and lookups in other files.
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/compiler/emitter.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/table.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

// About as many as take the time of reading an item.
constexpr size_t kStepsPerItem = 50;

// Returns whether a statement's work succeeded. If not, it takes the ON ERROR
// clause, or fails.
bool Done(Operands o, const absl::Status& status) {
  o.machine().Spend(kStepsPerItem);
  if (status.ok()) return true;
  if (!o.instruction().has_on_error || !IsRefusal(status) ||
      !o.machine().environment().may_change()) {
    o.machine().Fail(status);
    return false;
  }
  o.machine().registers().status = static_cast<int>(status.code());
  o.ReturnWhole(kOnError);
  return false;
}

// Gives kThen, or kElse for a file that the caller cannot open.
Outcome OpenInto(Operands o, const absl::StatusOr<FileVariable>& file,
                 Value& variable) {
  if (o.failed() || !o.machine().Spend(kStepsPerItem)) return kElse;
  const absl::Status status =
      file.ok() ? o.machine().files().Reach(*file).status() : file.status();
  Registers& registers = o.machine().registers();
  registers.status = static_cast<int>(status.code());
  registers.open_failure = std::string(status.message());
  if (status.ok()) {
    variable.SetFile(std::make_shared<FileVariable>(*file));
    return kThen;
  }
  if (!absl::IsNotFound(status) && !absl::IsPermissionDenied(status))
    o.machine().Fail(status);
  return kElse;
}

// (variable, "DICT" or "", name)
void OpenFile(Operands o) {
  const bool dictionary = absl::EqualsIgnoreCase(o.Text(1), "DICT");
  o.ReturnWhole(OpenInto(o,
                         o.machine().files().Named(absl::StrCat(
                             dictionary ? "DICT " : "", o.Text(2))),
                         o[0]));
}

// (DBID, name, 0 or 1, variable, whether it opened)
void OpenForVantage(Operands o) {
  const int level = o.Integer(2);
  if (level != 0 && level != 1)
    return o.machine().Fail(
        InvalidArgument("TYPE must be 0 for data or 1 for the dictionary"));
  const auto named = [&]() -> absl::StatusOr<FileVariable> {
    ASSIGN_OR_RETURN(const Account* account,
                     o.machine().environment().AccountOf(o.Integer(0)));
    return FileVariable{account->info().name, std::string(o.Text(1)),
                        level == 1 ? Level::kDictionary : Level::kData,
                        /*keeps_locks=*/true};
  };
  const Outcome outcome = OpenInto(o, named(), o[3]);
  o[4].SetWhole(outcome);
}

// Returns whether the statement goes on, rather than to another clause.
bool TakeLock(Operands o, const OpenFiles::Variable& file,
              absl::string_view id) {
  const bool waits = !o.instruction().has_locked;
  const absl::Status status = o.machine().files().Lock(file, id, waits);
  if (waits || !absl::IsAborted(status)) return Done(o, status);
  o.machine().Spend(kStepsPerItem);
  // STATUS() is the number of the user who has the lock, which is never 0.
  o.machine().registers().status = 1;
  o.ReturnWhole(kLocked);
  return false;
}

// (file, id, whether to lock, variable or matrix, attribute for READV)
void ReadItem(Operands o) {
  const auto file = o.FileAt(0);
  const std::string id(o.Text(1));
  const int attribute = o.Integer(4);
  const bool spreads = o.HasMatrix();
  Matrix* matrix = spreads ? o.MatrixAt(3) : nullptr;
  if (o.failed() ||
      (o.Integer(2) != 0 && !id.empty() && !TakeLock(o, file, id)))
    return;
  auto read = o.machine().files().Read(*file, id);
  if (!Done(o, read.status())) return;
  std::optional<std::string>& body = *read;
  o.ReturnWhole(body ? kThen : kElse);
  o.machine().registers().status = body ? 0 : 1;
  if (!body) {
    if (!spreads && !o.modes().failed_read_keeps) o[3].SetText("");
  } else if (spreads) {
    ParseIntoMatrix(o, *matrix, *body, kAttributeMark);
  } else if (o.size() == 5) {
    o.Set(o[3], attribute == 0 ? id : Extract(*body, {attribute}));
  } else if (o.machine().MayGrow(body->size(), body->size())) {
    o[3].Rewrite().swap(*body);
  }
}

// (file, id, whether to keep the lock, text, attribute for WRITEV). Without
// text, it deletes.
void WriteItem(Operands o) {
  const auto file = o.FileAt(0);
  const std::string id(o.Text(1));
  const int attribute = o.Integer(4);
  std::optional<std::string> body;
  if (o.size() > 3) body = std::string(o.Text(3));
  if (o.size() == 5 &&
      (attribute == 0 || !o.machine().MayGrow(std::max(attribute, 0), 0)))
    o.machine().Fail(InvalidArgument("WRITEV cannot change attribute 0"));
  if (o.failed()) return;
  if (!body && id.empty()) return o.ReturnWhole(kThen);
  Transaction& transaction = *o.machine().environment().transaction();
  const Transaction::Savepoint unlocked = transaction.Save();
  if (!TakeLock(o, file, id)) return;
  OpenFiles& files = o.machine().files();
  if (body && o.size() == 5) {
    const auto before = files.Read(*file, id);
    if (!Done(o, before.status())) return;
    body = Replace(before->value_or(""), {attribute}, *body);
  }
  if (body) o.machine().Search(body->size());
  if (Done(o, files.Write(file, id, std::move(body), o.Integer(2) != 0)))
    return o.ReturnWhole(kThen);
  // ON ERROR must not be left with a lock that it does not know of.
  transaction.Restore(unlocked);
}

// (file, id)
void LockItem(Operands o) {
  const auto file = o.FileAt(0);
  const absl::string_view id = o.Text(1);
  if (!o.failed() && TakeLock(o, file, id)) o.ReturnWhole(kThen);
}

// (), (file) or (file, id)
void ReleaseLocks(Operands o) {
  const auto file = o.size() > 0 ? o.FileAt(0) : nullptr;
  const absl::string_view id = o.size() > 1 ? o.Text(1) : "";
  o.ReturnWhole(kThen);
  if (!o.failed() && (o.size() < 2 || !id.empty()))
    Done(o, o.machine().files().Release(file.get(), id));
}

void DescribeLock(Operands o) {
  const auto file = o.FileAt(0);
  const absl::string_view id = o.Text(1);
  if (o.failed()) return;
  const absl::StatusOr<int> state = o.machine().files().LockState(*file, id);
  if (Done(o, state.status())) o.ReturnWhole(*state);
}

// (file, list of all its ids)
void ClearFile(Operands o) {
  const auto file = o.FileAt(0);
  if (o.failed()) return;
  o.ReturnWhole(kThen);
  for (absl::string_view rest = o[1].list().rest(); !rest.empty();) {
    const absl::string_view id = rest.substr(0, rest.find(kAttributeMark));
    rest.remove_prefix(id.size() + 1);
    if (o.failed() || !Done(o, o.machine().files().Write(file, id, std::nullopt,
                                                         /*keep_lock=*/false)))
      return;
  }
}

void DescribeFile(Operands o) {
  const int key = o.Integer(1);
  if (key == 0) return o.ReturnTruth(o[0].kind() == Value::kFile);
  const auto file = o.FileAt(0);
  if (key != 1)
    o.machine().Fail(InvalidArgument("FILEINFO(", key, ") is not supported"));
  if (!o.failed()) o.Return(file->name);
}

// Looks up each of the keys, and gives what `take` makes of each item found.
void LookUp(Operands o, Account& account, Account::Place place,
            const std::string& keys, bool keeps_key,
            absl::FunctionRef<absl::StatusOr<std::string>(RawItem)> take) {
  const auto result = o.machine().ForEach(
      o.instruction(), {keys},
      [&](Function::Arguments key) -> absl::StatusOr<std::string> {
        if (key[0].empty() || !o.machine().Spend(1)) return "";
        ASSIGN_OR_RETURN(std::optional<std::string> body,
                         account.Read(place, key[0]));
        std::string text;
        if (body) {
          ASSIGN_OR_RETURN(text, take({std::string(key[0]), *std::move(body)}));
        }
        return text.empty() && keeps_key ? std::string(key[0]) : text;
      });
  if (o.machine().Succeeds(result.status())) o.Return(*result);
}

// (keys, index of the file, whether a key stands for nothing found)
void LookUpForFormula(Operands o) {
  LookUp(o, *o.machine().environment().home(),
         {static_cast<size_t>(o.Integer(1))}, std::string(o.Text(0)),
         o.Integer(2) != 0, [&](const RawItem& item) {
           return o.machine().Compute(*o.instruction().lookup, item);
         });
}

absl::StatusOr<const OpenFiles::Target*> FileNamed(Machine& machine,
                                                   absl::string_view name) {
  ASSIGN_OR_RETURN(const FileVariable file, machine.files().Named(name));
  machine.Spend(kStepsPerItem);
  return machine.files().Reach(file);
}

// (file's name, keys, attribute or the name of a stored field, code)
template <bool kLowers>
void Translate(Operands o) {
  const auto target = FileNamed(o.machine(), o.Text(0));
  if (!o.machine().Succeeds(target.status())) return;
  const std::vector<Field>& fields = (*target)->file->fields;
  const auto named = FindByName(fields, o.Text(2), "field");
  const int attribute =
      !Number::Parse(o.Text(2)) && named.ok() && !fields[*named].computed
          ? fields[*named].attribute
          : o.Integer(2);
  const Function& lower = *FindFunction("LOWER", o.modes().dialect);
  LookUp(o, *(*target)->account, (*target)->place, std::string(o.Text(1)),
         absl::EqualsIgnoreCase(o.Text(3), "C"),
         [&](const RawItem& item) -> absl::StatusOr<std::string> {
           const absl::string_view text = attribute == 0 ? item.id
                                          : attribute < 0
                                              ? item.body
                                              : Extract(item.body, {attribute});
           o.machine().Spend(kStepsPerItem);
           return kLowers ? lower.apply({text}) : std::string(text);
         });
}

// Resolves the file of a Tfile code as the program runs.
class RunningScope final : public Scope {
 public:
  explicit RunningScope(Machine& machine) : machine_(machine) {}

  std::optional<Dialect> dialect() const override {
    return machine_.program().modes.dialect;
  }
  const std::string& file_name() const override { return no_name_; }
  Compiled FieldNamed(absl::string_view name) override {
    return InvalidArgument("a conversion cannot name the field ", Quote(name));
  }
  Compiled Translation(absl::string_view file, Expression::Pointer keys,
                       absl::string_view field, bool keeps_key,
                       Finish finish) override {
    ASSIGN_OR_RETURN(const OpenFiles::Target* target,
                     FileNamed(machine_, file));
    const std::optional<int> number = ParseCount(field);
    if (!number || target->place.level != Level::kData)
      return InvalidArgument("a Tfile code needs a data file and an attribute");
    ASSIGN_OR_RETURN(auto value, finish(Attribute(*number)));
    return Combine({.kind = Expression::kTranslation,
                    .index = target->place.file,
                    .operands = {std::move(keys), value},
                    .keeps_key = keeps_key});
  }

  Compiled Subroutine(std::vector<Expression::Pointer> /*operands*/) override {
    return InvalidArgument("a conversion cannot call a routine");
  }

 private:
  Machine& machine_;
  const std::string no_name_;
};

template <bool kCommits>
void EndTransaction(Operands o) {
  if (Done(o, o.machine().EndTransaction(kCommits))) o.ReturnWhole(kThen);
}

constexpr Intrinsic kFileIntrinsics[] = {
    {"open", 3, 3, OpenFile, 1},
    {"vsopen", 5, 5, OpenForVantage, 0b11000},
    {"close", 1, 1,
     [](Operands o) {
       if (o.FileAt(0) != nullptr) o[0].Unassign();
       o.ReturnWhole(kThen);
     },
     1},
    {"read", 4, 5, ReadItem, 0b1000},
    {"write", 3, 5, WriteItem},
    {"lock", 2, 2, LockItem},
    {"release", 0, 2, ReleaseLocks},
    {"clear file", 2, 2, ClearFile},
    {"RECORDLOCKED", 2, 2, DescribeLock},
    {"FILEINFO", 2, 2, DescribeFile},
    {"look up", 3, 3, LookUpForFormula},
    {"TRANS", 4, 4, Translate<true>},
    {"XLATE", 4, 4, Translate<true>},
    {"RTRANS", 4, 4, Translate<false>},
    {"begin transaction", 0, 0,
     [](Operands o) {
       if (Done(o, o.machine().files().Begin())) o.ReturnWhole(kThen);
     }},
    {"commit", 0, 0, EndTransaction<true>},
    {"roll back", 0, 0, EndTransaction<false>},
};

}  // namespace

void ApplyTranslationCode(Operands o, absl::string_view code) {
  const auto translated = [&]() -> absl::StatusOr<std::string> {
    RunningScope scope(o.machine());
    ASSIGN_OR_RETURN(const auto lookup,
                     CompileTranslationCode(code, Attribute(0), scope));
    return o.machine().Compute(*CompileFormula(*lookup),
                               {std::string(o.Text(0)), ""});
  }();
  if (o.machine().Succeeds(translated.status())) o.Return(*translated);
}

absl::Span<const Intrinsic> FileIntrinsics() { return kFileIntrinsics; }

}  // namespace dsline::multivalue::basic
