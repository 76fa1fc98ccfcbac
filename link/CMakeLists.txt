dsline_library(
  dsline_link
  SOURCES connection.cc json.cc link.cc local_calls.cc shared_channel.cc
  PUBLIC dsline_protos dsline_common)
