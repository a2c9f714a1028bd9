# The build folder has the layout of an installed prefix, so `collet` finds its files
# relative to itself in the same way in both.

set(COLLET_BIN_DIR ${PROJECT_BINARY_DIR}/bin)
set(COLLET_LIB_DIR ${PROJECT_BINARY_DIR}/lib/collet)
set(COLLET_SHARE_DIR ${PROJECT_BINARY_DIR}/share/collet)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include ${COLLET_LIB_DIR} ${COLLET_SHARE_DIR})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/runtime/include/collet ${PROJECT_BINARY_DIR}/include/collet SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/runtime/std ${COLLET_SHARE_DIR}/std SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/runtime/src ${COLLET_SHARE_DIR}/src SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/share/lit ${COLLET_SHARE_DIR}/lit SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/docs/errors ${COLLET_SHARE_DIR}/errors SYMBOLIC)
