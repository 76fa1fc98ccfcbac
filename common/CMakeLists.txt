dsline_library(
  dsline_common
  SOURCES certificates.cc decimal.cc log.cc memory_limit.cc secrets.cc shares.cc
          socket.cc status.cc
          csv/dates.cc csv/layout.cc csv/numbers.cc csv/options.cc csv/row.cc
          csv/table_reader.cc csv/text_decoder.cc csv/totals.cc
          files/external_sorter.cc files/files.cc files/input_file.cc
          files/line_reader.cc files/output_file.cc files/secret_files.cc
          files/spool.cc files/toml_file.cc files/unpacker.cc
          mpe/image_status.cc mpe/names.cc mpe/syntax.cc
          text/charset.cc text/closest_name.cc text/charset_guess.cc text/text.cc
  PUBLIC absl::status absl::statusor absl::strings absl::str_format
         absl::synchronization absl::time absl::flat_hash_map
         absl::flat_hash_set absl::cleanup absl::span absl::function_ref
         Threads::Threads
  PRIVATE OpenSSL::Crypto PkgConfig::GMP PkgConfig::SODIUM spdlog::spdlog
          tomlplusplus::tomlplusplus ZLIB::ZLIB "${UNISTRING_LIBRARY}")
