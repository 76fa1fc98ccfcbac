# The translator from HP COBOL II to GnuCOBOL.
dsline_library(
  dsline_cobol
  SOURCES builder.cc survey.cc translator.cc
          source/lexer.cc source/macros.cc source/preprocessor.cc
          source/replacing.cc source/source_files.cc source/token.cc
          passes/calls.cc passes/data_items.cc passes/emitter.cc
          passes/file_names.cc passes/intrinsics.cc passes/octal_literals.cc
          passes/reserved_words.cc passes/statements.cc passes/unit.cc
  PUBLIC dsline_common)
