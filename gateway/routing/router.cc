#include "gateway/routing/router.h"

#include "absl/strings/ascii.h"
#include "backends/dictionary/conditions.h"
#include "backends/dictionary/remote/remote_path.h"
#include "backends/multivalue/data/layout.h"
#include "gateway/guard/account_guard.h"
#include "gateway/guard/dictionary_guard.h"
#include "link/link.h"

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

absl::StatusOr<std::pair<std::shared_ptr<Link>, Guard>> Router::ReachByLine(
    const auth::Principal& principal, const Environment& environment,
    const FileName& name) {
  const auto line = environment.lines.find(name.node);
  if (line == environment.lines.end())
    RETURN_IF_ERROR(parts_.nodes.Check(name.node));
  if (line == environment.lines.end() || line->second.hello == nullptr) {
    return FailedPrecondition("there is no remote session on ", name.node,
                              "; give REMOTE HELLO first");
  }
  ASSIGN_OR_RETURN(Guard guard, Guard::Enter(parts_.directory, principal,
                                             absl::StrCat(name.ToString(), ":",
                                                          line->second.node)));
  RETURN_IF_ERROR(At("give REMOTE HELLO again", line->second.hello->Check()));
  return std::pair(line->second.hello, std::move(guard));
}

absl::StatusOr<dictionary::OpenPath> Router::OpenDictionary(
    const Opener& opener, v1::SdOpenRequest request) {
  const absl::StatusOr<FileName> given =
      FileName::Parse(Fold(request.dictionary()));
  const FileName name =
      given.ok() ? opener.environment.Equate(*given) : FileName();
  if (name.file != "SYSDIC") {
    return dictionary::ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT, "dictionary ",
        Quote(request.dictionary()),
        " must be SYSDIC[.GROUP[.ACCOUNT]][:NODE], or be equated to that");
  }
  dictionary::OpenPath opened;
  const auto open =
      [&](Guard guard,
          absl::FunctionRef<absl::StatusOr<dictionary::OpenPath>()> way)
      -> absl::StatusOr<dictionary::OpenPath> {
    // Modes 3 and 4 are exclusive, and 5 keeps out updates.
    const DictionaryOpenTerms terms{
        request.granted_scope(),
        !parts_.readers_may_exclude && request.open_mode() >= 3};
    if (terms.for_writers) RETURN_IF_ERROR(guard.CheckMayKeepOthersOut());
    RETURN_IF_ERROR(
        TryScopePassword(scope_guesses_, guard, [&]() -> absl::Status {
          ASSIGN_OR_RETURN(opened, way());
          return absl::OkStatus();
        }));
    opened.path = GuardDictionaryPath(std::move(guard), scope_guesses_, terms,
                                      std::move(opened.path));
    return std::move(opened);
  };
  if (!parts_.nodes.IsLocal(name.node)) {
    ASSIGN_OR_RETURN(const auto reached,
                     ReachByLine(opener.principal, opener.environment, name));
    request.set_dictionary(name.ToString());
    return open(reached.second, [&] {
      return dictionary::OpenRemotePath(reached.first, opener.process, request);
    });
  }
  ASSIGN_OR_RETURN(const Guard guard,
                   Guard::Enter(parts_.directory, opener.principal,
                                name.Qualified(opener.logon).ToString()));
  return open(guard, [&] {
    return parts_.dictionary.Open(opener.process, guard.database(), request,
                                  GrantedScopeIn(guard));
  });
}

absl::StatusOr<std::unique_ptr<multivalue::Account>> Router::OpenAccount(
    const auth::Principal& principal, absl::string_view name,
    Transaction& transaction, multivalue::Listing listing) {
  ASSIGN_OR_RETURN(Guard guard,
                   Guard::Enter(parts_.directory, principal, Fold(name)));
  // Others see only what is mapped, which is known anyway.
  if (!principal.user().administrator) listing = multivalue::Listing::kKnown;
  ASSIGN_OR_RETURN(auto account, parts_.multivalue.Open(guard.database(),
                                                        transaction, listing));
  return GuardAccount(std::move(guard), std::move(account), file_views_);
}

absl::Status Router::ReleaseAccount(const std::string& name,
                                    Transaction& transaction) {
  // Its locks are gone already.
  if (!transaction.abandoned().ok()) return absl::OkStatus();
  return transaction.RunStatement([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto account,
                     parts_.multivalue.Open(name, transaction));
    return account->Release(std::nullopt, "");
  });
}

absl::StatusOr<std::vector<std::string>> Router::EditMappings(
    const auth::Principal& principal, std::vector<std::string>& accounts,
    absl::FunctionRef<absl::Status(multivalue::MapEditor&)> change) {
  RETURN_IF_ERROR(RequireAdministrator(principal));
  std::vector<std::string> warnings;
  RETURN_IF_ERROR(
      parts_.store.Update([&](store::Writer& writer) -> absl::Status {
        for (std::string& account : accounts) {
          ASSIGN_OR_RETURN(account, multivalue::ParseAccountName(account));
          ASSIGN_OR_RETURN(auto editor,
                           multivalue::MapEditor::Read(writer, account));
          RETURN_IF_ERROR(change(editor));
          ASSIGN_OR_RETURN(warnings, editor.Write());
        }
        return absl::OkStatus();
      }));
  return warnings;
}

absl::Status Router::CheckMayExecuteOn(const auth::Principal& principal,
                                       const std::string& account,
                                       const std::string& procedure,
                                       bool of_server) {
  ASSIGN_OR_RETURN(const Guard guard,
                   Guard::Enter(parts_.directory, principal, account));
  return CheckMayExecute(guard, procedure, of_server);
}

dictionary::GrantedScope Router::GrantedScopeIn(const Guard& guard) {
  return {guard.principal().user().administrator,
          guard.principal().permissions().DictionaryScope(guard.database())};
}

}  // namespace dsline
