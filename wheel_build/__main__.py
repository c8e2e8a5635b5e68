from pathlib import Path

from wheel_build.build import build_wheel

print(f"Built {build_wheel(Path('dist'))}")
