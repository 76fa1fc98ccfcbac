#ifndef DSLINE_GATEWAY_ROUTING_ROUTER_H_
#define DSLINE_GATEWAY_ROUTING_ROUTER_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "auth/authenticator.h"
#include "auth/dba_registry.h"
#include "backends/dictionary/backend.h"
#include "backends/image/local/engine.h"
#include "backends/multivalue/accounts.h"
#include "backends/multivalue/mapping/map_editor.h"
#include "gateway/guard/file_views.h"
#include "gateway/guard/guard.h"
#include "gateway/routing/nodes.h"
#include "store/catalog.h"

namespace dsline {

// Leads from a name to a backend. It is the services' only way to data, and
// everything that it returns is behind the guard. Thread-safe.
class Router {
 public:
  struct Parts {
    store::Store& store;
    auth::Directory& directory;
    auth::Authenticator& authenticator;
    auth::DbaRegistry& dba_files;
    image::LocalEngine& image;
    dictionary::Backend& dictionary;
    multivalue::Accounts& multivalue;
    const Nodes& nodes;
    Clock clock;
    // Whether a user who may only read can open in a mode that keeps writers
    // out.
    bool readers_may_exclude;
  };

  struct Located {
    // Upper case, and in full if the database exists.
    std::string name;
    std::optional<store::Kind> kind;
  };

  struct Listed {
    store::CatalogEntry entry;
    // False for an unmapped MultiValue account, which only administrators see.
    bool mapped = true;
  };

  // Who opens a database. The process must outlive
  // the access path.
  struct Opener {
    auth::Principal principal;
    Logon logon;
    const Process& process;
    Environment& environment;
  };

  struct OpenBase {
    std::unique_ptr<image::AccessPath> path;
    // Empty unless the base was a database-access file.
    Logon remote_logon;
    // Those of the opener, and of any user that such a file let them be.
    std::vector<auth::GrantUse> grants;
  };

  struct Tables {
    store::CatalogEntry database;
    std::unique_ptr<TableSource> source;
    std::vector<auth::GrantUse> grants;
  };

  explicit Router(Parts parts);

  // A name is first completed by the logon, as an MPE file name would be, and
  // failing that taken as it stands. Checks no grant.
  absl::StatusOr<Located> Locate(absl::string_view name, const Logon& logon);

  // The databases in which the user has some right; no database-access files.
  absl::StatusOr<std::vector<Listed>> List(const auth::Principal& principal);

  // In these two, a refusal by the family's own rules is its ConditionError().
  absl::StatusOr<OpenBase> OpenImage(const Opener& opener,
                                     const v1::DbOpenRequest& request);
  absl::StatusOr<dictionary::OpenPath> OpenDictionary(
      const Opener& opener, v1::SdOpenRequest request);

  // `transaction` must outlive what these two return.
  absl::StatusOr<std::unique_ptr<multivalue::Account>> OpenAccount(
      const auth::Principal& principal, absl::string_view name,
      Transaction& transaction,
      multivalue::Listing listing = multivalue::Listing::kKnown);

  // Frees the transaction's item locks in the account. This needs no grant,
  // since a user who has lost theirs must still be able to let go.
  absl::Status ReleaseAccount(const std::string& name,
                              Transaction& transaction);

  // Makes `change` to the mapping of each account, all in one commit, and gives
  // the warnings. It puts the names in their stored form. Only an administrator
  // may do this.
  absl::StatusOr<std::vector<std::string>> EditMappings(
      const auth::Principal& principal, std::vector<std::string>& accounts,
      absl::FunctionRef<absl::Status(multivalue::MapEditor&)> change);

  // These are in router_tables.cc. The opener's process is that of
  // `transaction`.

  // With `wanted`, other tables may be left out. Fails with NOT_FOUND, alike
  // for no database and for no grant.
  absl::StatusOr<Tables> OpenTables(
      const Opener& opener, absl::string_view name, Transaction& transaction,
      const std::vector<std::string>& wanted = {});

  // What tells the database from others, whichever of its names is given.
  absl::StatusOr<std::string> Identify(const Opener& opener,
                                       absl::string_view name);

  // A change of rows is one step of `transaction`: ReserveTable(), then
  // OpenTables() to read them, then ChangeRows(), which can fail with
  // StaleRow(). The first gives the remote logon of the change, if it has one,
  // and adds to `grants` those that the change rests on.
  absl::StatusOr<std::string> ReserveTable(const Opener& opener,
                                           absl::string_view name,
                                           const std::string& table,
                                           Transaction& transaction,
                                           std::vector<auth::GrantUse>& grants);
  absl::Status ChangeRows(const Opener& opener, absl::string_view name,
                          const std::string& table,
                          const std::vector<RowChange>& changes,
                          Transaction& transaction);

  // Secondary indexes. Only an administrator may use these.
  absl::Status CreateIndex(const Opener& opener, absl::string_view name,
                           const IndexDefinition& definition,
                           Transaction& transaction, const Deadline& deadline);
  absl::Status DropIndex(const Opener& opener, absl::string_view name,
                         const std::string& index);
  absl::StatusOr<bool> HasIndex(const Opener& opener, absl::string_view name,
                                const std::string& index);

  // As CheckMayExecute() of the guard, for a call on `account`.
  absl::Status CheckMayExecuteOn(const auth::Principal& principal,
                                 const std::string& account,
                                 const std::string& procedure, bool of_server);

 private:
  // Runs `open`, if the guard allows its mode, and puts the guard before the
  // path.
  absl::StatusOr<OpenBase> OpenGuarded(
      Guard guard, int mode,
      absl::FunctionRef<absl::StatusOr<OpenBase>()> open) const;

  // The remote session on the line that `name` is at, and the guard of `name`.
  absl::StatusOr<std::pair<std::shared_ptr<Link>, Guard>> ReachByLine(
      const auth::Principal& principal, const Environment& environment,
      const FileName& name);

  // These are in router_image.cc. They ignore the request's own base.
  absl::StatusOr<OpenBase> OpenImageAt(const Opener& opener,
                                       const FileName& base,
                                       const v1::DbOpenRequest& request);
  absl::StatusOr<OpenBase> OpenOnLine(const Opener& opener,
                                      const FileName& base,
                                      v1::DbOpenRequest request);
  absl::StatusOr<OpenBase> OpenThroughFile(const Opener& opener,
                                           const std::string& name,
                                           v1::DbOpenRequest request);
  // Whom a database-access file that leads to this gateway lets its caller be.
  absl::StatusOr<Opener> LogOn(const Opener& opener, absl::string_view name,
                               const auth::RemoteLogon& remote);

  // Where the name of a database of tables leads.
  struct Route {
    // As the opener would give it to DBOPEN or SDOpen.
    std::string given;
    store::CatalogEntry entry;
    // Absent for a database on a node.
    std::optional<Guard> guard;
  };
  absl::StatusOr<Route> FindRoute(const Opener& opener, absl::string_view name);
  absl::StatusOr<OpenBase> OpenForRows(const Opener& opener, const Route& route,
                                       int mode);
  // Adds to `grants` those that it passes through.
  absl::StatusOr<std::unique_ptr<TableSource>> OpenImageTables(
      const Opener& opener, const Route& route, Transaction& transaction,
      std::vector<auth::GrantUse>& grants);
  absl::StatusOr<std::unique_ptr<TableSource>> OpenDictionaryTables(
      const Opener& opener, const Route& route,
      const std::vector<std::string>& wanted);
  static dictionary::GrantedScope GrantedScopeIn(const Guard& guard);

  const Parts parts_;
  FileViews file_views_;
  // By user and dictionary.
  auth::Throttle scope_guesses_;
};

// Whom a database-access file or a line let the opener be; empty if neither
// did.
std::string RemoteLogonOf(const Router::OpenBase& opened,
                          const Environment& environment,
                          const v1::DbOpenRequest& request);

// SYSDIC[.GROUP[.ACCOUNT]][:NODE], completed by the logon. Fails with
// INVALID_ARGUMENT.
absl::StatusOr<FileName> ParseDictionaryName(absl::string_view text,
                                             const Logon& logon);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_ROUTING_ROUTER_H_
