#include "absl/strings/str_split.h"
#include "auth/dba_file.h"
#include "backends/change_log.h"
#include "cli/shell_syntax.h"
#include "common/decimal.h"
#include "common/secrets.h"
#include "dsline/v1/image_service.pb.h"
#include "gateway/routing/mpe_commands.h"
#include "store/backup.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/lmdb/journal.h"
#include "store/log/log_file.h"
#include "tests/fuzz/targets.h"
#include "tests/support/files.h"

namespace dsline::fuzz {
namespace {

// The user has no grant, so nothing is ever dialled.
std::string Commands(absl::string_view script) {
  const auto list = std::make_shared<auth::AccessList>();
  const auth::Principal principal(list, list->users["u"]);
  const Nodes nodes("LOCAL", {{"N", {}}}, {{"17", "N"}});
  Environment environment;
  const Line* logged_on = nullptr;
  for (const absl::string_view line : absl::StrSplit(script, '\n')) {
    std::string fault = Blame(
        RunMpeCommand(line, {nodes, principal, {}, environment, logged_on})
            .status());
    if (!fault.empty()) return fault;
  }
  return "";
}

std::string Names(absl::string_view text) {
  const auto logon = auth::RemoteLogon::Parse(text, "remote");
  if (logon.ok() && !auth::RemoteLogon::Parse(logon->ToSecretText(), "").ok())
    return "a logon cannot be read back";
  const auto name = FileName::Parse(text);
  if (name.ok() && !FileName::Parse(name->ToString()).ok())
    return "a name cannot be read back";
  const auto number = Decimal::Parse(text);
  if (number && Decimal::Parse(number->ToString())->Compare(*number) != 0)
    return "a number changed";
  return Blame(Logon::Parse(text).status()) +
         Blame(auth::Object::Parse(text).status());
}

}  // namespace

std::string MpeText(absl::string_view input) {
  switch (Choose(input, 4)) {
    case 0: {
      const auto file = auth::VerifyDbaFile("f", input).file;
      if (file.ok()) file->Resolve({"U", "A", "G"});
      return Blame(file.status());
    }
    case 1:
      return Commands(input);
    case 2: {
      v1::DbPutRequest put;
      v1::DbLockRequest lock;
      return Blame(cli::ParseArguments(input, put)) +
             Blame(cli::ParseArguments(input, lock));
    }
    default:
      return Names(input);
  }
}

// The input is a file, or the items of one whose checksums are right.
std::string Backup(absl::string_view input) {
  const bool whole_file = Choose(input, 2) == 0;
  std::string file(input);
  if (!whole_file) {
    const std::string heading = store::Encoder("dsline backup\r\n\x1A")
                                    .Number(store::kFormatVersion)
                                    .Take();
    const std::string checksum = Fingerprint(heading, input);
    file = store::Encoder(heading)
               .String(input)
               .Bytes(checksum)
               .String("")
               .Bytes(Fingerprint(checksum, ""))
               .Take();
  }
  return Blame(store::ReadBackup(
      [&](store::ByteSink sink) { return sink(file); },
      [](const store::Block& block) {
        return block.empty() || block.back().key.empty()
                   ? absl::InternalError("an empty block or key")
                   : absl::OkStatus();
      }));
}

// The input is a file, or the commits of one whose checksum is right.
std::string LogFiles(absl::string_view input) {
  namespace log = store::log;
  const bool whole_file = Choose(input, 2) == 0;
  const auto file = log::LogFile::Decode(
      whole_file ? std::string(input)
                 : log::LogFile::Encode({}, input).value());
  if (!file.ok()) return Blame(file.status());
  for (const store::Write& write : file->commits[0].writes) {
    const auto commit = log::Commit::Decode(write.value.value_or(""));
    std::string fault =
        Blame(commit.ok() ? ForEachLogRecord(commit->first_part,
                                             [](stored::LogRecord&) {
                                               return absl::OkStatus();
                                             })
                          : commit.status());
    if (!fault.empty()) return fault;
  }
  return "";
}

std::string Journal(absl::string_view input) {
  constexpr size_t kPage = 4096;
  const bool whole_file = Choose(input, 2) == 0;
  std::string file(input);
  if (!whole_file) {
    const std::string run(8, 'r');
    const std::string heading = absl::StrCat("dsline journal 1", run, run);
    const std::string frame = store::Encoder(run).String(input).Take();
    file = heading + frame + Fingerprint(Fingerprint("", heading), frame);
  }
  file.resize((file.size() / kPage + 1) * kPage + 1);
  const ScratchDirectory directory;
  return Blame(store::lmdb::Journal::Open(directory.Write("journal", file),
                                          [](const store::PendingWrites&) {})
                   .status());
}

}  // namespace dsline::fuzz
