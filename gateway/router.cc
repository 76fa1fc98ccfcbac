#include "gateway/router.h"

#include "absl/strings/ascii.h"
#include "backends/dictionary/conditions.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/layout.h"
#include "backends/multivalue/procedures/catalog.h"
#include "backends/multivalue/tables.h"
#include "common/log.h"
#include "gateway/guard/account_guard.h"
#include "gateway/guard/dictionary_guard.h"

namespace dsline {
namespace {

constexpr int kFreeScopeGuesses = 5;

std::string Fold(absl::string_view name) {
  return absl::AsciiStrToUpper(absl::StripAsciiWhitespace(name));
}

}  // namespace

absl::StatusOr<FileName> ParseDictionaryName(absl::string_view text,
                                             const Logon& logon) {
  const absl::StatusOr<FileName> name = FileName::Parse(Fold(text));
  if (name.ok() && name->file == "SYSDIC") return name->Qualified(logon);
  return InvalidArgument("dictionary ", Quote(text),
                         " must be SYSDIC[.GROUP[.ACCOUNT]]");
}

Router::Router(Parts parts)
    : parts_(std::move(parts)),
      scope_guesses_(kFreeScopeGuesses, parts_.clock) {}

int Router::DefaultClass(const auth::Principal& principal,
                         absl::string_view database) {
  if (principal.user().administrator) return image::kCreatorClass;
  return principal.permissions().ImageClass(database).value_or(0);
}

absl::StatusOr<Router::Located> Router::Locate(absl::string_view name,
                                               const Logon& logon) {
  std::vector<std::string> candidates = {Fold(name)};
  const absl::StatusOr<FileName> file = FileName::Parse(candidates[0]);
  if (file.ok() && file->node.empty()) {
    candidates.insert(candidates.begin(), file->Qualified(logon).ToString());
  }
  ASSIGN_OR_RETURN(const auto snapshot, parts_.store.Snapshot());
  for (const std::string& candidate : candidates) {
    ASSIGN_OR_RETURN(const auto kind, store::FindKind(*snapshot, candidate));
    if (kind) return Located{candidate, kind};
  }
  return Located{candidates.back()};
}

absl::StatusOr<std::vector<Router::Listed>> Router::List(
    const auth::Principal& principal) {
  ASSIGN_OR_RETURN(const auto snapshot, parts_.store.Snapshot());
  ASSIGN_OR_RETURN(const auto entries, store::ListCatalog(*snapshot));
  const auth::Permissions permissions = principal.permissions();
  std::vector<Listed> listed;
  for (const store::CatalogEntry& entry : entries) {
    if (entry.kind == store::Kind::kDbaFile || !permissions.Reach(entry.name)) {
      continue;
    }
    bool mapped = true;
    if (entry.kind == store::Kind::kMultiValue) {
      ASSIGN_OR_RETURN(const auto root,
                       multivalue::ReadAccountRoot(*snapshot, entry.name));
      mapped = root.mapped();
    }
    if (mapped || principal.user().administrator)
      listed.push_back({entry, mapped});
  }
  return listed;
}

absl::StatusOr<std::unique_ptr<dictionary::AccessPath>> Router::OpenDictionary(
    const auth::Principal& principal, const v1::SdOpenRequest& request) {
  const auto name =
      ParseDictionaryName(request.dictionary(), principal.user().logon);
  if (!name.ok()) {
    return dictionary::Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                            name.status().message());
  }
  if (!parts_.nodes.IsLocal(name->node)) {
    RETURN_IF_ERROR(parts_.nodes.Check(name->node));
    return FailedPrecondition("a dictionary on node ", name->node,
                              " cannot be opened from here");
  }
  ASSIGN_OR_RETURN(Guard guard,
                   Guard::Enter(parts_.directory, principal, name->ToString()));
  const std::string attempt =
      absl::StrCat(principal.user().name, " on ", guard.database());
  RETURN_IF_ERROR(scope_guesses_.Admit(attempt));
  auto path = parts_.dictionary.Open(guard.database(), request);
  // Success forgives nothing, since it may be with another scope.
  if (const std::optional<Outcome> outcome = Outcome::From(path.status());
      outcome && outcome->number == v1::SD_CONDITION_BAD_SCOPE_OR_PASSWORD) {
    scope_guesses_.RecordFailure(attempt);
    LogWarning("wrong scope or password from " + attempt);
  }
  RETURN_IF_ERROR(path.status());
  return GuardDictionaryPath(std::move(guard), *std::move(path));
}

absl::StatusOr<std::unique_ptr<multivalue::Account>> Router::OpenAccount(
    const auth::Principal& principal, absl::string_view name, Work& work,
    multivalue::Listing listing) {
  ASSIGN_OR_RETURN(Guard guard,
                   Guard::Enter(parts_.directory, principal, Fold(name)));
  // Others see only what is mapped, which is known anyway.
  if (!principal.user().administrator) listing = multivalue::Listing::kKnown;
  ASSIGN_OR_RETURN(auto account,
                   parts_.multivalue.Open(guard.database(), work, listing));
  return GuardAccount(std::move(guard), std::move(account));
}

absl::StatusOr<std::string> Router::ReadProcedure(
    const auth::Principal& principal, const std::string& account,
    absl::string_view name) {
  ASSIGN_OR_RETURN(const Guard guard,
                   Guard::Enter(parts_.directory, principal, account));
  RETURN_IF_ERROR(CheckMayExecute(guard, Fold(name)));
  ASSIGN_OR_RETURN(const auto snapshot, parts_.store.Snapshot());
  return multivalue::ReadProcedure(*snapshot, Fold(name));
}

absl::StatusOr<Router::Tables> Router::OpenTables(
    const auth::Principal& principal, absl::string_view name, Work& work,
    const std::vector<std::string>& wanted) {
  ASSIGN_OR_RETURN(const Located located, Locate(name, principal.user().logon));
  const auto guard = Guard::Enter(parts_.directory, principal, located.name);
  if (!located.kind || !guard.ok()) {
    return NotFound("there is no database ", Quote(name), " that user ",
                    principal.user().name, " may see");
  }
  const store::CatalogEntry database{located.name, *located.kind};
  ASSIGN_OR_RETURN(auto source,
                   OpenUnguardedTables(*guard, database.kind, work, wanted));
  return Tables{database, guard->Filter(std::move(source))};
}

absl::StatusOr<std::unique_ptr<TableSource>> Router::OpenUnguardedTables(
    const Guard& guard, store::Kind kind, Work& work,
    const std::vector<std::string>& wanted) {
  const auth::Principal& principal = guard.principal();
  const std::string& name = guard.database();
  switch (kind) {
    case store::Kind::kImage:
      return parts_.image.OpenTables(name, DefaultClass(principal, name));
    case store::Kind::kDictionary:
      return parts_.dictionary.OpenTables(
          name, {principal.user().administrator,
                 principal.permissions().DictionaryScope(name)});
    case store::Kind::kMultiValue: {
      ASSIGN_OR_RETURN(auto account, parts_.multivalue.Open(name, work));
      return multivalue::NewAccountTables(
          std::move(account), wanted, [&](const multivalue::Formula& formula) {
            return MayCompute(guard, formula);
          });
    }
    default:
      return NotFound(name, " is a ", store::KindName(kind),
                      ", which only DbOpen can open");
  }
}

}  // namespace dsline
