// Kozeny's dam on a level drain that begins at the origin. Its discharge is k * focal.
// The upstream face is the equipotential of the head `height`, a parabola about the origin.
DefineConstant[ height = 8, focal = 2, thickness = 0.5 ];
count = 40;
For i In {0:count}
  z = height * i / count;
  Point(i + 1) = {(z^2 * focal / height^2 - height^2 / focal) / 2, z, 0, 2};
EndFor
For i In {1:count}
  Line(i) = {i, i + 1};
EndFor
Point(101) = {2 * focal, height, 0, 2};
Point(102) = {2 * focal, 0, 0, 2};
Point(103) = {0, 0, 0, 2};
Point(104) = {0, -thickness, 0, 2};
Point(105) = {2 * focal, -thickness, 0, 2};
Line(101) = {count + 1, 101};
Line(102) = {101, 102};
Line(103) = {102, 103};
Line(104) = {103, 1};
Line(105) = {103, 104};
Line(106) = {104, 105};
Line(107) = {105, 102};
Curve Loop(1) = {1:count, 101:104};
Curve Loop(2) = {103, 105:107};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Surface("fill") = {1};
Physical Surface("drain") = {2};
Physical Curve("upstream") = {1:count};
Physical Curve("outlet") = {107};
