/* Orthanc and its other plugins must see nothing of ours but the entry points. */
{
  global:
    OrthancPlugin*;
  local:
    *;
};
