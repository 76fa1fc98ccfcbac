dsline_library(
  dsline_common
  SOURCES certificates.cc charset.cc csv_syntax.cc decimal.cc files.cc image_status.cc
          line_reader.cc log.cc
          mpe_names.cc mpe_syntax.cc output_file.cc secret_files.cc secrets.cc
          socket.cc status.cc text.cc toml_file.cc
  PUBLIC absl::status absl::statusor absl::strings absl::str_format
         absl::synchronization absl::time absl::flat_hash_map
         absl::flat_hash_set absl::cleanup absl::span absl::function_ref
         Threads::Threads
  PRIVATE OpenSSL::Crypto PkgConfig::SODIUM spdlog::spdlog
          tomlplusplus::tomlplusplus)
