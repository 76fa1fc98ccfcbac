dsline_library(
  dsline_common
  SOURCES certificates.cc charset.cc charset_guess.cc decimal.cc
          external_sorter.cc files.cc image_status.cc input_file.cc
          line_reader.cc log.cc memory_limit.cc mpe_names.cc mpe_syntax.cc
          output_file.cc secret_files.cc secrets.cc shares.cc
          socket.cc spool.cc status.cc text.cc
          toml_file.cc unpacker.cc
          csv/dates.cc csv/layout.cc csv/numbers.cc csv/options.cc csv/row.cc
          csv/table_reader.cc csv/text_decoder.cc csv/totals.cc
  PUBLIC absl::status absl::statusor absl::strings absl::str_format
         absl::synchronization absl::time absl::flat_hash_map
         absl::flat_hash_set absl::cleanup absl::span absl::function_ref
         Threads::Threads
  PRIVATE OpenSSL::Crypto PkgConfig::SODIUM spdlog::spdlog
          tomlplusplus::tomlplusplus ZLIB::ZLIB "${UNISTRING_LIBRARY}")
