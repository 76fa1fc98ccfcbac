#include "gateway/config.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/data/layout.h"
#include "common/files/files.h"
#include "common/files/secret_files.h"
#include "common/files/toml_file.h"
#include "common/mpe/names.h"
#include "common/status.h"
#include "common/variables.h"
#include "gateway/listen_address.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

// Reads settings, and keeps the first fault of their values. Those of the
// file's own form matter more, and are known only when everything has been
// read.
class SettingsReader {
 public:
  SettingsReader(const TomlTable& file, fs::path directory,
                 const Config::Flags& flags)
      : file_(file), directory_(std::move(directory)), flags_(flags) {}

  const absl::Status& fault() const { return fault_; }

  Config Read() {
    Config config;
    ReadStore(config);
    ReadLog(config.log, /*shared=*/!config.postgresql.url.empty());
    ReadTls(config);
    config.listen = Text("listen").value_or(config.listen);
    config.socket = Path("socket");
    config.http_listen = Text("http_listen").value_or("");
    config.metrics_listen = Text("metrics_listen").value_or("");
    config.audit_log = Text("audit_log") == "-" ? "-" : Path("audit_log");
    config.insecure = Boolean("insecure").value_or(config.insecure);
    config.node =
        Valid(file_, "node", ParseNodeName(Text("node").value_or(config.node)));
    ReadSeconds(file_, "session_idle_seconds", config.session_idle_time);
    ReadSeconds(file_, "procedure_seconds", config.procedure_time);
    ReadMebibytes(file_, "procedure_megabytes", config.procedure_memory);
    config.procedure_steps =
        ReadCount(file_, "procedure_steps").value_or(config.procedure_steps);
    ReadSeconds(file_, "sql_seconds", config.sql_time);
    ReadMebibytes(file_, "sql_megabytes", config.sql_memory);
    ReadMebibytes(file_, "sql_disc_megabytes", config.sql_disc);
    ReadLimits(config);
    for (const auto& [name, table] : file_.Tables("nodes")) {
      const std::string address = table.String("address").value_or("");
      Valid(table, "address", SplitAddress(address));
      const std::string node = Valid(table, "address", ParseNodeName(name));
      AddOnce(table, node, NodeSettings{address, ReadNodeTls(table)},
              config.nodes);
      if (const auto device = ReadCount(table, "device"))
        AddOnce(table, absl::StrCat(*device), node, config.devices);
    }
    for (const auto& [name, table] : file_.Tables("qm")) {
      const std::string account =
          Valid(table, "address", multivalue::ParseAccountName(name));
      AddOnce(table, account, ReadLiveAccount(account, table),
              config.live_accounts);
    }
    return config;
  }

 private:
  static std::string VariableOf(absl::string_view key) {
    return "DSLINE_" + absl::AsciiStrToUpper(key);
  }

  // What overrides a key of the table. Only the top one's can be.
  std::optional<std::string> Override(const TomlTable& table,
                                      absl::string_view key) const {
    if (&table != &file_) return std::nullopt;
    const auto flag = flags_.find(std::string(key));
    return flag != flags_.end() ? flag->second
                                : Variable(VariableOf(key).c_str());
  }

  std::string Place(const TomlTable& table, absl::string_view key) const {
    if (!Override(table, key)) return table.Place(key);
    return flags_.contains(std::string(key))
               ? "--" + absl::StrReplaceAll(key, {{"_", "-"}})
               : VariableOf(key);
  }

  // The file is always asked, so that its key counts as known.
  std::optional<std::string> Text(absl::string_view key) const {
    std::optional<std::string> in_file = file_.String(key);
    return Override(file_, key) ? Override(file_, key) : in_file;
  }

  fs::path Resolve(absl::string_view key, const std::string& path) const {
    return path.empty() || Override(file_, key) ? fs::path(path)
                                                : directory_ / path;
  }
  fs::path Path(absl::string_view key) const {
    return Resolve(key, Text(key).value_or(""));
  }

  std::optional<bool> Boolean(absl::string_view key) {
    std::optional<bool> value = file_.Boolean(key);
    if (const auto text = Override(file_, key))
      Require(absl::SimpleAtob(*text, &value.emplace()), file_, key,
              "must be true or false");
    return value;
  }

  void ReadStore(Config& config) {
    if (const fs::path data = Path("data"); !data.empty()) config.data = data;
    config.key_file = Path("key_file");
    const std::string url = Text("store").value_or("");
    if (absl::string_view rest = url; absl::ConsumePrefix(&rest, "lmdb:")) {
      if (!flags_.contains("data"))
        config.data =
            Resolve("store", std::string(absl::StripPrefix(rest, "//")));
    } else if (!url.empty()) {
      // The URL is not repeated, since it may hold a password.
      Require(absl::StartsWith(url, "postgresql://") ||
                  absl::StartsWith(url, "postgres://"),
              file_, "store", "must be postgresql://... or lmdb:DIR");
      config.postgresql.url = url;
    }
    if (const fs::path secret = Path("store_password_file"); !secret.empty())
      config.postgresql.password =
          Valid(file_, "store_password_file", ReadSecretFile(secret));
    int& connections = config.postgresql.connections;
    connections = ReadCount(file_, "store_connections").value_or(connections);
    Require(connections >= 4, file_, "store_connections", "must be at least 4");
  }

  void ReadLog(LogSettings& log, bool shared) {
    log.enabled = Boolean("log_changes").value_or(log.enabled);
    Require(
        log.enabled || !shared, file_, "log_changes",
        "cannot be false on PostgreSQL, where other gateways may be logging; "
        "`dsline log off` turns it off for a database");
    ReadMebibytes(file_, "log_megabytes", log.max_bytes);
    if (const auto days = ReadCount(file_, "log_days"))
      log.max_age = *days * absl::Hours(24);
    ReadSeconds(file_, "log_archive_seconds", log.archive_interval);
    log.forget_archive = Text("log_archive") == "none";
    if (!log.forget_archive) log.archive = Path("log_archive");
    log.mirror_of = Path("mirror_of");
    for (const auto& [key, path] : {std::pair("log_archive", &log.archive),
                                    {"mirror_of", &log.mirror_of}}) {
      Require(path->empty() || !shared, file_, key,
              "is for the embedded store; on PostgreSQL, recovery and replicas "
              "are PostgreSQL's own");
      Require(path->empty() || log.enabled, file_, key,
              "needs the log, and log_changes is false");
    }
  }

  void ReadLimits(Config& config) {
    if (const auto seconds = ReadCount(file_, "stalled_stream_seconds"))
      config.stalled_stream_time = absl::Seconds(*seconds);
    ReadSeconds(file_, "lock_seconds", config.lock_time);
    config.readers_may_exclude =
        Boolean("readers_may_exclude").value_or(config.readers_may_exclude);
    ReadMebibytes(file_, "memory_megabytes", config.memory);
    ReadMebibytes(file_, "memory_megabytes_per_user", config.memory_per_user);
    for (const auto& [name, limit] :
         {std::pair("sessions", &config.max_sessions),
          {"calls", &config.max_calls},
          {"waiting_calls", &config.max_waiting_calls}}) {
      // The first is the earlier name of the second. A variable overrides
      // either.
      const std::string earlier = absl::StrCat("most_", name);
      const std::string key = absl::StrCat("max_", name);
      const std::optional<int> by_earlier = ReadCount(file_, earlier);
      *limit = ReadCount(file_, key).value_or(by_earlier.value_or(*limit));
      if (Override(file_, earlier) && !Override(file_, key))
        *limit = by_earlier.value_or(*limit);
    }
    config.max_sessions_per_user =
        ReadCount(file_, "max_sessions_per_user").value_or(0);
    config.max_calls_per_user =
        ReadCount(file_, "max_calls_per_user").value_or(0);
  }

  void ReadTls(Config& config) {
    config.tls_certificate = Path("tls_certificate");
    config.tls_key = Path("tls_key");
    config.tls_client_ca = Path("tls_client_ca");
    config.tls_names = file_.Strings("tls_names");
    if (const auto names = Override(file_, "tls_names"))
      config.tls_names =
          absl::StrSplit(*names, absl::ByAnyChar(", "), absl::SkipEmpty());
    Require(config.tls_certificate.empty() || !config.tls_key.empty(), file_,
            "tls_certificate", "needs tls_key");
    Require(config.tls_key.empty() || !config.tls_certificate.empty(), file_,
            "tls_key", "needs tls_certificate");
    const bool implied = !config.tls_key.empty() ||
                         !config.tls_client_ca.empty() ||
                         !config.tls_names.empty();
    config.tls = Boolean("tls").value_or(implied);
    Require(config.tls || !implied, file_, "tls",
            "is false, though other settings need it");
  }

  TlsFiles ReadNodeTls(const TomlTable& table) const {
    const auto path = [&](absl::string_view key) {
      const std::string text = table.String(key).value_or("");
      return text.empty() || text == "system" ? text
                                              : (directory_ / text).string();
    };
    return {path("ca"), path("certificate"), path("key"),
            table.String("server_name").value_or("")};
  }

  template <typename T>
  T Valid(const TomlTable& table, absl::string_view key,
          absl::StatusOr<T> value) {
    fault_.Update(At(Place(table, key), value.status()));
    return std::move(value).value_or(T());
  }

  void Require(bool holds, const TomlTable& table, absl::string_view key,
               absl::string_view rule) {
    if (!holds) fault_.Update(InvalidArgument(Place(table, key), " ", rule));
  }

  template <typename T>
  void AddOnce(const TomlTable& table, const std::string& name, T value,
               std::map<std::string, T>& all) {
    if (all.emplace(name, std::move(value)).second) return;
    fault_.Update(
        InvalidArgument(table.Place("address"), ": ", name, " is given twice"));
  }

  std::optional<int> ReadCount(const TomlTable& table, absl::string_view key) {
    constexpr int kMax = 1'000'000'000;
    std::optional<int64_t> count = table.Integer(key);
    if (const auto text = Override(table, key))
      Require(absl::SimpleAtoi(*text, &count.emplace()), table, key,
              "must be a whole number");
    if (!count) return std::nullopt;
    Require(*count >= 1, table, key, "must be at least 1");
    Require(*count <= kMax, table, key, absl::StrCat("must be at most ", kMax));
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
    settings.dialect = absl::AsciiStrToLower(
        table.String("dialect").value_or(settings.dialect));
    Require(settings.dialect == "qm" || settings.dialect == "pick", table,
            "dialect", "must be qm or pick");
    settings.connections =
        ReadCount(table, "connections").value_or(settings.connections);
    ReadSeconds(table, "timeout_seconds", settings.timeout);
    return settings;
  }

  const TomlTable& file_;
  const fs::path directory_;
  const Config::Flags& flags_;
  absl::Status fault_;
};

}  // namespace

absl::StatusOr<Config> Config::Load(const std::optional<std::string>& file,
                                    const Flags& flags) {
  ASSIGN_OR_RETURN(const std::string contents,
                   file ? ReadFile(*file) : std::string());
  ASSIGN_OR_RETURN(const TomlTable settings,
                   TomlTable::Parse(file.value_or(""), contents));
  SettingsReader reader(settings, fs::path(file.value_or("")).parent_path(),
                        flags);
  Config config = reader.Read();
  RETURN_IF_ERROR(settings.Check());
  RETURN_IF_ERROR(reader.fault());
  return config;
}

}  // namespace dsline
