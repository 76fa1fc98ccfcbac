// The Router's way from a name to a TurboIMAGE database: through file
// equations, database-access files and lines to other nodes.

#include "backends/image/intrinsics/conditions.h"
#include "backends/image/remote/remote_path.h"
#include "gateway/guard/image_guard.h"
#include "gateway/routing/router.h"

namespace dsline {
namespace {

// How many database-access files may lead to one another, on all nodes
// together.
constexpr uint32_t kMaxHops = 8;

}  // namespace

std::string RemoteLogonOf(const Router::OpenBase& opened,
                          const Environment& environment,
                          const v1::DbOpenRequest& request) {
  const Logon logon =
      opened.remote_logon.empty()
          ? environment.LogonFor(image::UpToTerminator(request.base()))
          : opened.remote_logon;
  return logon.empty() ? "" : logon.ToString();
}

absl::StatusOr<Router::OpenBase> Router::OpenImage(
    const Opener& opener, const v1::DbOpenRequest& request) {
  const auto given = FileName::Parse(image::UpToTerminator(request.base()));
  if (!given.ok()) return image::ConditionError(image::kBadBase);
  const FileName base = opener.environment.Equate(*given);
  return parts_.nodes.IsLocal(base.node) ? OpenImageAt(opener, base, request)
                                         : OpenOnLine(opener, base, request);
}

absl::StatusOr<Router::OpenBase> Router::OpenImageAt(
    const Opener& opener, const FileName& base,
    const v1::DbOpenRequest& request) {
  const auth::Principal& principal = opener.principal;
  ASSIGN_OR_RETURN(const Located located,
                   Locate(base.ToString(), opener.logon));
  ASSIGN_OR_RETURN(const Guard guard,
                   Guard::Enter(parts_.directory, principal, located.name));
  return OpenGuarded(guard, request.mode(), [&]() -> absl::StatusOr<OpenBase> {
    if (located.kind == store::Kind::kDbaFile)
      return OpenThroughFile(opener, located.name, request);
    ASSIGN_OR_RETURN(
        auto path,
        parts_.image.Open(
            {.process = opener.process,
             .database = located.name,
             .password = request.password(),
             .mode = request.mode(),
             .multiple_locks = request.multiple_locks(),
             .creator = guard.IsCreator(),
             .default_class = guard.DefaultClass(),
             .logon = opener.logon.empty() ? "" : opener.logon.ToString()}));
    return OpenBase{std::move(path)};
  });
}

absl::StatusOr<Router::OpenBase> Router::OpenGuarded(
    Guard guard, int mode,
    absl::FunctionRef<absl::StatusOr<OpenBase>()> open) const {
  const bool excludes = mode == 3 || mode == 4 || mode == 7 || mode == 8;
  const bool for_writers = excludes && !parts_.readers_may_exclude;
  if (for_writers) RETURN_IF_ERROR(guard.CheckMayKeepOthersOut());
  ASSIGN_OR_RETURN(OpenBase opened, open());
  opened.grants.push_back(guard.Use());
  opened.path =
      GuardImagePath(std::move(guard), std::move(opened.path), for_writers);
  return opened;
}

absl::StatusOr<Router::OpenBase> Router::OpenOnLine(const Opener& opener,
                                                    const FileName& base,
                                                    v1::DbOpenRequest request) {
  ASSIGN_OR_RETURN(const auto reached,
                   ReachByLine(opener.principal, opener.environment, base));
  request.set_base(base.ToString());
  return OpenGuarded(
      reached.second, request.mode(), [&]() -> absl::StatusOr<OpenBase> {
        ASSIGN_OR_RETURN(auto far, image::OpenRemotePath(
                                       reached.first, opener.process, request));
        return OpenBase{std::move(far.path), far.mapped_logon};
      });
}

absl::StatusOr<Router::OpenBase> Router::OpenThroughFile(
    const Opener& opener, const std::string& name, v1::DbOpenRequest request) {
  if (request.hops() >= kMaxHops) {
    return FailedPrecondition("database-access file ", name,
                              " is part of a loop, or of a chain of more than ",
                              kMaxHops);
  }
  request.set_hops(request.hops() + 1);
  ASSIGN_OR_RETURN(const auth::DbaFile file, parts_.dba_files.Load(name));
  const std::optional<auth::RemoteLogon> remote = file.Resolve(opener.logon);
  if (!remote) {
    return PermissionDenied("the user table of ", name, " has no record for ",
                            opener.logon.empty() ? "a user without a logon"
                                                 : opener.logon.ToString());
  }
  const std::string& node = file.target.node;
  if (parts_.nodes.IsLocal(node)) {
    ASSIGN_OR_RETURN(const Opener mapped, LogOn(opener, name, *remote));
    ASSIGN_OR_RETURN(OpenBase opened,
                     OpenImageAt(mapped, file.target, request));
    opened.remote_logon = mapped.logon;
    return opened;
  }

  RETURN_IF_ERROR(At(name, parts_.nodes.Check(node)));
  Line& line = opener.environment.lines.try_emplace(node, Line{.node = node})
                   .first->second;
  if (line.file == name && line.link() != nullptr &&
      line.link()->Check().ok()) {
    return FailedPrecondition(
        name, " is already open on the line to ", node,
        ", which carries one database for each such file");
  }
  ASSIGN_OR_RETURN(
      const auto link,
      At(name, parts_.nodes.Hello(line, *remote, opener.process.deadline())));
  line.for_file = link;
  line.file = name;
  request.set_base(file.target.ToString());
  ASSIGN_OR_RETURN(auto far,
                   image::OpenRemotePath(link, opener.process, request));
  return OpenBase{std::move(far.path), remote->logon};
}

absl::StatusOr<Router::Opener> Router::LogOn(const Opener& opener,
                                             absl::string_view name,
                                             const auth::RemoteLogon& remote) {
  const auto refused = [&](const absl::Status& reason) {
    return PermissionDenied(name, " cannot log on as ", remote.logon.ToString(),
                            ": ", reason.message());
  };
  ASSIGN_OR_RETURN(const auto list, parts_.directory.Current());
  const auto user = list->FindUserByLogon(remote.logon);
  if (!user.ok()) return refused(user.status());
  // An administrator of this gateway activated the file, which vouches for a
  // record without passwords.
  if (remote.ToSecretText() != remote.logon.ToString()) {
    const auto checked = parts_.authenticator.LogOn(remote, name);
    if (!checked.ok()) return refused(checked.status());
  }
  Logon full = remote.logon;
  if (full.group.empty()) full.group = (*user)->logon.group;
  return Opener{auth::Principal(list, **user), full, opener.process,
                opener.environment};
}

}  // namespace dsline
