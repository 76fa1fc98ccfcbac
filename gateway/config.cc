#include "gateway/config.h"

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/layout.h"
#include "common/files.h"
#include "common/line_reader.h"
#include "common/mpe_names.h"
#include "common/status.h"
#include "common/toml_file.h"
#include "gateway/listen_address.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

// Reads settings, and keeps the first fault of their values. Those of the
// file's own form matter more, and are known only when everything has been
// read.
class SettingsReader {
 public:
  explicit SettingsReader(fs::path directory)
      : directory_(std::move(directory)) {}

  const absl::Status& fault() const { return fault_; }

  Config Read(const TomlTable& file) {
    Config config;
    if (const auto data = file.String("data")) config.data = directory_ / *data;
    config.listen = file.String("listen").value_or(config.listen);
    config.insecure = file.Boolean("insecure").value_or(config.insecure);
    config.node = Valid(
        file, "node", ParseNodeName(file.String("node").value_or(config.node)));
    ReadSeconds(file, "session_idle_seconds", config.session_idle_time);
    ReadSeconds(file, "procedure_seconds", config.procedure_time);
    ReadMebibytes(file, "procedure_megabytes", config.procedure_memory);
    ReadSeconds(file, "sql_seconds", config.sql_time);
    ReadMebibytes(file, "sql_megabytes", config.sql_memory);
    for (const auto& [name, table] : file.Tables("nodes")) {
      const std::string address = table.String("address").value_or("");
      Valid(table, "address", SplitAddress(address));
      const std::string node = Valid(table, "address", ParseNodeName(name));
      AddOnce(table, node, address, config.nodes);
      if (const auto device = ReadCount(table, "device"))
        AddOnce(table, absl::StrCat(*device), node, config.devices);
    }
    for (const auto& [name, table] : file.Tables("qm")) {
      const std::string account =
          Valid(table, "address", multivalue::ParseAccountName(name));
      AddOnce(table, account, ReadLiveAccount(account, table),
              config.live_accounts);
    }
    return config;
  }

 private:
  template <typename T>
  T Valid(const TomlTable& table, absl::string_view key,
          absl::StatusOr<T> value) {
    fault_.Update(At(table.Place(key), value.status()));
    return std::move(value).value_or(T());
  }

  void Require(bool holds, const TomlTable& table, absl::string_view key,
               absl::string_view rule) {
    if (!holds) fault_.Update(InvalidArgument(table.Place(key), " ", rule));
  }

  template <typename T>
  void AddOnce(const TomlTable& table, const std::string& name, T value,
               std::map<std::string, T>& all) {
    if (all.emplace(name, std::move(value)).second) return;
    fault_.Update(
        InvalidArgument(table.Place("address"), ": ", name, " is given twice"));
  }

  std::optional<int> ReadCount(const TomlTable& table, absl::string_view key) {
    constexpr int kMost = 1'000'000'000;
    const std::optional<int64_t> count = table.Integer(key);
    if (!count) return std::nullopt;
    Require(*count >= 1, table, key, "must be at least 1");
    Require(*count <= kMost, table, key,
            absl::StrCat("must be at most ", kMost));
    return static_cast<int>(*count);
  }

  void ReadSeconds(const TomlTable& table, absl::string_view key,
                   absl::Duration& time) {
    if (const auto count = ReadCount(table, key)) time = absl::Seconds(*count);
  }

  void ReadMebibytes(const TomlTable& table, absl::string_view key,
                     size_t& bytes) {
    if (const auto count = ReadCount(table, key))
      bytes = static_cast<size_t>(*count) << 20;
  }

  multivalue::qm::Settings ReadLiveAccount(const std::string& name,
                                           const TomlTable& table) {
    constexpr size_t kLongest = 32;
    const ListenAddress address = Valid(
        table, "address", SplitAddress(table.String("address").value_or("")));
    const bool insecure = table.Boolean("insecure").value_or(false);
    Require(insecure || IsLoopback(address.host), table, "address",
            "is not on loopback, and QMClient encrypts nothing; use a tunnel, "
            "or set insecure = true here");
    multivalue::qm::Settings settings{
        .host = std::string(
            absl::StripSuffix(absl::StripPrefix(address.host, "["), "]")),
        .port = address.port,
        .user = table.String("user").value_or(""),
        .account =
            absl::AsciiStrToUpper(table.String("account").value_or(name)),
        .transaction_subroutine =
            table.String("transaction_subroutine").value_or("")};
    const std::optional<std::string> password_file =
        table.String("password_file");
    Require(password_file.has_value(), table, "password_file", "is missing");
    if (password_file)
      settings.password = Valid(table, "password_file",
                                ReadSecretFile(directory_ / *password_file));
    for (const auto& [key, text] : {std::pair("user", &settings.user),
                                    {"account", &settings.account},
                                    {"password_file", &settings.password}}) {
      Require(!text->empty() && text->size() <= kLongest, table, key,
              "must give 1 to 32 bytes");
    }
    if (const Charset* charset =
            Valid(table, "charset",
                  Charset::Named(table.String("charset").value_or("utf-8")))) {
      settings.charset = charset->name();
    }
    settings.connections =
        ReadCount(table, "connections").value_or(settings.connections);
    ReadSeconds(table, "timeout_seconds", settings.timeout);
    return settings;
  }

  const fs::path directory_;
  absl::Status fault_;
};

}  // namespace

absl::StatusOr<std::string> ReadSecretFile(const fs::path& path) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  ASSIGN_OR_RETURN(const auto lines, SplitLines(path.string(), contents));
  if (!lines.empty() && !lines[0].empty()) return lines[0];
  return InvalidArgument(FileLine(path.string(), 1), ": the line is empty");
}

absl::StatusOr<Config> Config::Read(const fs::path& file) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(file));
  ASSIGN_OR_RETURN(const TomlTable settings,
                   TomlTable::Parse(file.string(), contents));
  SettingsReader reader(file.parent_path());
  Config config = reader.Read(settings);
  RETURN_IF_ERROR(settings.Check());
  RETURN_IF_ERROR(reader.fault());
  return config;
}

}  // namespace dsline
