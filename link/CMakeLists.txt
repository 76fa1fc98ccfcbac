dsline_library(
  dsline_link
  SOURCES connection.cc json.cc link.cc
  PUBLIC dsline_protos dsline_common)
