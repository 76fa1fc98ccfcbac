# All generated code, in one library.

set(out "${CMAKE_CURRENT_BINARY_DIR}")
set(generated)

# Generates the messages of ROOT/NAME.proto, and with SERVICE its gRPC stubs.
function(dsline_generate root name)
  set(files "${out}/${name}.pb.cc" "${out}/${name}.pb.h")
  set(plugin)
  if("SERVICE" IN_LIST ARGN)
    list(APPEND files "${out}/${name}.grpc.pb.cc" "${out}/${name}.grpc.pb.h")
    set(plugin "--grpc_out=${out}"
               "--plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN}")
  endif()
  add_custom_command(
    OUTPUT ${files}
    COMMAND protobuf::protoc -I "${root}" "--cpp_out=${out}" ${plugin}
            "${root}/${name}.proto"
    DEPENDS "${root}/${name}.proto"
    COMMENT "Generating ${name}"
    VERBATIM)
  set(generated ${generated} ${files} PARENT_SCOPE)
endfunction()

foreach(name v1/access v1/dictionary v1/image v1/image_admin v1/image_schema
             v1/multivalue_admin v1/operations v1/table v1/value
             stored/dictionary stored/image stored/log stored/multivalue
             stored/view)
  dsline_generate("${CMAKE_CURRENT_SOURCE_DIR}" dsline/${name})
endforeach()
foreach(name admin dictionary image log query session vantage)
  dsline_generate("${CMAKE_CURRENT_SOURCE_DIR}" dsline/v1/${name}_service
                  SERVICE)
endforeach()
dsline_generate("${GRPC_PROTO_DIR}" grpc/health/v1/health SERVICE)

add_library(dsline_protos STATIC ${generated})
target_include_directories(dsline_protos SYSTEM PUBLIC "${out}")
target_link_libraries(dsline_protos PUBLIC protobuf::libprotobuf dsline_grpc)
