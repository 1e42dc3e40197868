# The system libraries that every build needs. One message names the packages of all that are missing.
set(missing_debs "")
set(missing_rpms "")

find_package(PkgConfig)
if(NOT PKG_CONFIG_FOUND)
  list(APPEND missing_debs pkg-config)
  list(APPEND missing_rpms pkgconf)
endif()

macro(need_library name module deb rpm)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} IMPORTED_TARGET ${module})
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND missing_debs ${deb})
    list(APPEND missing_rpms ${rpm})
  endif()
endmacro()

need_library(CJSON libcjson libcjson-dev cjson-devel)
need_library(HWLOC hwloc libhwloc-dev hwloc-devel)
need_library(EXPAT expat libexpat1-dev expat-devel)

if(missing_debs)
  list(JOIN missing_debs " " missing_debs)
  list(JOIN missing_rpms " " missing_rpms)
  message(FATAL_ERROR "Synchro needs system libraries that are missing. Install them with\n"
                      "  apt-get install ${missing_debs}    # Debian, Ubuntu\n"
                      "  dnf install ${missing_rpms}    # Fedora\n")
endif()
