# Each of these folders has one file for each instruction set; src/sets/simd.c chooses at run time.
set(simd_folders src/sets/simd src/cores/simd src/census/simd src/exact/short_words/simd src/exact/tuples/simd)

# They are vectorized by hand: the compiler's own attempts make them slower, and slow to build.
function(add_instruction_set name)
  set(flags $<$<NOT:$<CONFIG:Debug>>:-O2> -fno-tree-slp-vectorize ${ARGN})
  foreach(folder IN LISTS simd_folders)
    target_sources(synchro_core PRIVATE ${folder}/${name}.c)
    set_source_files_properties(${folder}/${name}.c PROPERTIES COMPILE_OPTIONS "${flags}")
  endforeach()
endfunction()

add_instruction_set(plain)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt)
  add_instruction_set(avx2 ${avx2_flags})
  add_instruction_set(avx512 ${avx2_flags} -mavx512f -mavx512bw -mavx512cd -mavx512dq -mavx512vl)
endif()
