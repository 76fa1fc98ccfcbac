# What the three families have in common. None of them links another.
dsline_library(
  dsline_backend
  SOURCES change_log.cc committer.cc compare.cc open_modes.cc outcome.cc
          row_printer.cc sort_key.cc table.cc transaction.cc
  PUBLIC dsline_protos dsline_store)

add_subdirectory(dictionary)
add_subdirectory(image)
add_subdirectory(multivalue)
