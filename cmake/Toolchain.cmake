# How every target is compiled and linked.

# With base_dir, checkouts in different folders share one cache.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}"
      "${CCACHE}")
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# Linked by all code of ours, and not by generated code.
add_library(dsline_options INTERFACE)
target_include_directories(dsline_options INTERFACE "${PROJECT_SOURCE_DIR}")
target_compile_options(
  dsline_options
  INTERFACE -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Werror
            # Designated initialisers leave fields at their defaults on purpose.
            -Wno-missing-field-initializers
            # GCC 12 reports overlaps in std::string that cannot happen
            # (GCC bug 105329).
            $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)

set(DSLINE_SANITIZER "" CACHE STRING "address or thread, with Clang")
if(DSLINE_SANITIZER)
  set(sanitize -fsanitize=thread)
  if(DSLINE_SANITIZER STREQUAL "address")
    set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(dsline_options INTERFACE -fsanitize=fuzzer-no-link)
  endif()
  target_compile_options(dsline_options INTERFACE ${sanitize} -gline-tables-only)
  add_link_options(${sanitize})
endif()

option(DSLINE_UNITY "Compile the files of each folder as one unit" ON)

# Most of the time of compiling a file goes on the headers that it shares with
# its neighbours, so each folder of the target becomes one unit. The files of a
# folder must then not give one private name to two things.
function(dsline_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DSLINE_UNITY}
                                             UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "${target}/${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  # GCC takes the united files for headers, where a private type would be wrong.
  target_compile_options(
    ${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

# dsline_library(NAME SOURCES file... [PUBLIC target...] [PRIVATE target...])
function(dsline_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(${name} STATIC ${arg_SOURCES})
  target_link_libraries(${name} PUBLIC dsline_options ${arg_PUBLIC}
                        PRIVATE ${arg_PRIVATE})
  dsline_unite(${name})
endfunction()
