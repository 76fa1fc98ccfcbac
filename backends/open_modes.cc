#include "backends/open_modes.h"

#include "common/status.h"
#include "store/locks/locks.h"

namespace dsline {
namespace {

std::string TopicOf(absl::string_view database) {
  return absl::StrCat("open ", database);
}

}  // namespace

absl::StatusOr<OpenModes::Claim> OpenModes::TryClaim(
    Open wanted, absl::FunctionRef<absl::Status(int)> admit) {
  ASSIGN_OR_RETURN(store::Hold hold,
                   store::TryClaim(board_,
                                   {TopicOf(wanted.database),
                                    {static_cast<char>(wanted.mode)},
                                    wanted.user},
                                   [&](const store::Claim& held) {
                                     return admit(held.terms[0]);
                                   }));
  const auto both = std::make_shared<std::pair<Open, store::Hold>>(
      std::move(wanted), std::move(hold));
  return Claim(both, &both->first);
}

absl::StatusOr<std::vector<OpenModes::Open>> OpenModes::OpensOf(
    absl::string_view database) {
  ASSIGN_OR_RETURN(const auto claims,
                   store::ListClaims(board_, TopicOf(database)));
  std::vector<Open> opens;
  opens.reserve(claims.size());
  for (const store::Claim& claim : claims) {
    opens.push_back({std::string(database), claim.terms[0], claim.user});
  }
  return opens;
}

}  // namespace dsline
