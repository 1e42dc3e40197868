# Each command prints its own manual page and bash completion from its tables of options.
if(CMAKE_CROSSCOMPILING)
  message(STATUS "Manual pages and bash completion: left out of a cross build "
                 "(the commands print them with --help=man and --help=bash)")
  return()
endif()

set(manuals_folder ${PROJECT_BINARY_DIR}/manuals)
file(MAKE_DIRECTORY ${manuals_folder})

function(add_manuals target name)
  set(page ${manuals_folder}/${name}.1)
  set(completion ${manuals_folder}/${name})
  add_custom_command(OUTPUT ${page} ${completion}
                     COMMAND ${target} --help=man > ${page}
                     COMMAND ${target} --help=bash > ${completion}
                     DEPENDS ${target} VERBATIM
                     COMMENT "Making the manual page and the completion of ${name}")
  add_custom_target(${name}-manuals ALL DEPENDS ${page} ${completion})
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endfunction()

add_manuals(synchro_cli synchro)
add_manuals(synchro-bench synchro-bench)
