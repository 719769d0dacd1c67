/* What libalphapoint.so exports: the two worklist headers, and no more. */
{
  global:
    alphapoint_*;
    _ZN10alphapoint8Worklist*;
    _ZNK10alphapoint8Worklist*;
  local:
    *;
};
