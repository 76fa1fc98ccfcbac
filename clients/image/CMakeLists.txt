# libdsline-image. It exports the intrinsics and nothing else.
add_library(
  dsline-image SHARED
  database.cc entry.cc entry_points.cc host_reals.cc layout.cc
  lock_descriptors.cc program.cc program_commands.cc read_ahead.cc settings.cc
  mpe/cobol_support.cc mpe/conversion_intrinsics.cc mpe/dates.cc
  mpe/expression.cc mpe/interpreter.cc mpe/job_files.cc mpe/numerals.cc
  mpe/process_intrinsics.cc mpe/reals.cc mpe/variable_intrinsics.cc
  mpe/variables.cc)
dsline_unite(dsline-image)
target_include_directories(dsline-image PUBLIC include)
target_link_libraries(dsline-image PRIVATE dsline_link)
# gRPC's threads outlive any attempt to unload it.
target_link_options(
  dsline-image PRIVATE "LINKER:-z,nodelete"
  "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# A sanitizer's runtime comes with the program.
if(NOT DSLINE_SANITIZER)
  target_link_options(dsline-image PRIVATE "LINKER:--no-undefined")
endif()
set_target_properties(
  dsline-image PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1
                          LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# pkg-config prefers the "uninstalled" file, so PKG_CONFIG_PATH=build is enough.
set(libdir "${PROJECT_BINARY_DIR}")
set(includedir "${CMAKE_CURRENT_SOURCE_DIR}/include")
set(rpath " -Wl,-rpath,\${libdir}")
configure_file(dsline-image.pc.in
               "${PROJECT_BINARY_DIR}/dsline-image-uninstalled.pc" @ONLY)

include(GNUInstallDirs)
file(RELATIVE_PATH headers "${CMAKE_INSTALL_FULL_LIBDIR}"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
set(libdir "\${pcfiledir}/..")
set(includedir "\${libdir}/${headers}")
set(rpath "")
configure_file(dsline-image.pc.in dsline-image.pc @ONLY)
install(TARGETS dsline-image)
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/dsline-image.pc"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
