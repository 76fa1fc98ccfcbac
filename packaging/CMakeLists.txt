# What is installed beside the classic library, and the Debian package of it all.

include(GNUInstallDirs)
set(shared "${CMAKE_INSTALL_DATADIR}/dsline")
install(TARGETS dsline)
# The program describes itself, so these cannot fall behind it.
add_custom_command(
  OUTPUT dsline.1 dsline.bash
  COMMAND dsline help --man > dsline.1
  COMMAND dsline completion bash > dsline.bash
  DEPENDS dsline)
add_custom_target(manual ALL DEPENDS dsline.1 dsline.bash)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/dsline.1"
        DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/dsline.bash" RENAME dsline
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/examples" DESTINATION "${shared}"
        PATTERN node_modules EXCLUDE)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/protos/dsline/v1"
        DESTINATION "${shared}/protos/dsline")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" TYPE DOC)
install(FILES "${PROJECT_SOURCE_DIR}/README.md" TYPE DOC)
# These libraries are compiled into the program, whole or through their headers,
# so their notices must go with it. The rest are only linked, and come in
# packages of their own.
foreach(package grpc-proto libabsl-dev libcli11-dev libfmt-dev libgmp-dev
                libgrpc++-dev libprotobuf-dev libspdlog-dev libtomlplusplus-dev
                libxxhash-dev prometheus-cpp-dev)
  file(REAL_PATH "/usr/share/doc/${package}/copyright" notice)
  if(EXISTS "${notice}")
    string(REGEX REPLACE "-dev$" "" name "${package}")
    install(FILES "${notice}" DESTINATION "${CMAKE_INSTALL_DOCDIR}/notices"
            RENAME "${name}")
  else()
    message(WARNING "No notice of ${package} was found; add it to any package")
  endif()
endforeach()
install(FILES dsline.service DESTINATION lib/systemd/system)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dsline maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY
    "gRPC gateway to TurboIMAGE, System Dictionary and MultiValue data")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "With the classic intrinsic library, the API's protos and sample data.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ca-certificates, passwd")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${CMAKE_CURRENT_SOURCE_DIR}/postinst"
                                       "${CMAKE_CURRENT_SOURCE_DIR}/prerm")
include(CPack)
