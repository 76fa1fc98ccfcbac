#include "auth/dba_registry.h"

#include "common/files/files.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::auth {
namespace {

std::string Encode(const DbaFile& file) {
  store::Encoder record;
  record.String(file.target.file).String(file.target.group);
  record.String(file.target.account).String(file.target.node);
  for (const auto& [local, remote] : file.rules) {
    for (const Logon* logon : {&local, &remote.logon}) {
      record.String(logon->user).String(logon->account).String(logon->group);
    }
    record.String(remote.user_password).String(remote.account_password);
    record.String(remote.group_password);
  }
  return record.Take();
}

absl::StatusOr<DbaFile> Decode(absl::string_view bytes) {
  store::Decoder record(bytes);
  const auto next = [&record] { return record.String(); };
  DbaFile file{.target = {next(), next(), next(), next()}};
  while (!record.AtEnd()) {
    file.rules.push_back(
        {.local = {next(), next(), next()},
         .remote = {{next(), next(), next()}, next(), next(), next()}});
  }
  RETURN_IF_ERROR(record.Finish("database-access file"));
  return file;
}

}  // namespace

absl::Status DbaRegistry::Activate(absl::string_view name,
                                   const DbaFile& file) {
  ASSIGN_OR_RETURN(const std::string key, ReadOrMakeKey());
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const auto holder, store::FindKind(writer, name));
    if (holder == store::Kind::kDbaFile) {
      return AlreadyExists(name, " is already ACTIVE");
    }
    return store::CreateRoot(writer, store::Kind::kDbaFile, name,
                             Seal(key, Encode(file)));
  });
}

absl::Status DbaRegistry::Deactivate(absl::string_view name) {
  absl::Status status = store_.Update([&](store::Writer& writer) {
    return store::DeleteRoot(writer, store::Kind::kDbaFile, name);
  });
  if (!absl::IsNotFound(status)) return status;
  return NotFound(Printable(name), " is not an ACTIVE database-access file");
}

absl::StatusOr<DbaFile> DbaRegistry::Load(absl::string_view name) {
  ASSIGN_OR_RETURN(const auto reader, store_.Snapshot());
  ASSIGN_OR_RETURN(const absl::string_view sealed,
                   store::ReadRoot(*reader, store::Kind::kDbaFile, name));
  const absl::StatusOr<std::string> key = ReadKey();
  const absl::StatusOr<std::string> plain =
      key.ok() ? Unseal(*key, sealed) : key;
  if (plain.ok()) return Decode(*plain);
  return FailedPrecondition(
      "database-access file ", name, " cannot be decrypted (",
      plain.status().message(),
      "); restore the key file, or deactivate and activate it again");
}

absl::StatusOr<std::string> DbaRegistry::ReadKey() const {
  ASSIGN_OR_RETURN(std::string key, ReadFile(key_file_));
  if (key.size() == kSecretKeySize) return key;
  return FailedPrecondition(Printable(key_file_.string()),
                            " must hold exactly ", kSecretKeySize, " bytes");
}

absl::StatusOr<std::string> DbaRegistry::ReadOrMakeKey() {
  const absl::MutexLock lock(&making_key_);
  if (absl::IsNotFound(ReadKey().status())) {
    RETURN_IF_ERROR(WritePrivateFile(key_file_, RandomBytes(kSecretKeySize)));
  }
  return ReadKey();
}

}  // namespace dsline::auth
