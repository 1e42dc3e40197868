# What pip installs beside the files of python/synchro. pyproject.toml asks for this component alone.
# A wheel holds no links, so the library has one name.
set_property(TARGET synchro_shared PROPERTY VERSION)
set_property(TARGET synchro_shared PROPERTY SOVERSION)
install(TARGETS synchro_shared LIBRARY DESTINATION synchro COMPONENT wheel)
install(TARGETS synchro_cli synchro-bench RUNTIME DESTINATION synchro/bin COMPONENT wheel)
# synchro-bench looks for synchro-plots beside itself.
install(DIRECTORY scripts/plots/ DESTINATION synchro/bin COMPONENT wheel USE_SOURCE_PERMISSIONS
        PATTERN "__pycache__" EXCLUDE PATTERN ".*" EXCLUDE)
