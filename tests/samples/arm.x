xof 0303txt 0032
template Note { <01234567-89ab-cdef-0123-456789abcdef> STRING text; }
AnimTicksPerSecond { 10; }
Material Paint { 1.0;1.0;1.0;1.0;; 8.0; 0.0;0.0;0.0;; 0.0;0.0;0.0;; TextureFilename { "art\\\\quarters.dds"; } }

// Left-handed, so the arm stands at Z = -2 once it is loaded.
Frame Shoulder {
  FrameTransformMatrix { 1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,0.0,2.0,1.0;; }
  Frame Elbow {
    FrameTransformMatrix { 1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,1.0,0.0,1.0;; }
    Frame Hand {
      FrameTransformMatrix { 1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,1.0,0.0,1.0;; }
    }
  }
}
Mesh Sleeve {
  4; -1.0;0.0;2.0;, 1.0;0.0;2.0;, -1.0;2.0;2.0;, 1.0;2.0;2.0;;
  1; 4;0,1,3,2;;
  MeshNormals { 1; 0.0;0.0;-1.0;; 1; 4;0,0,0,0;; }
  MeshTextureCoords { 4; 0.0;1.0;, 1.0;1.0;, 0.0;0.0;, 1.0;0.0;; }
  MeshVertexColors { 1; 0;1.0;1.0;1.0;1.0;; }
  MeshMaterialList { 1; 1; 0;; { Paint } }
  SkinWeights {
    "Shoulder"; 2; 0,1; 1.0,1.0;
    1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,0.0,-2.0,1.0;;
  }
  SkinWeights {
    "Elbow"; 2; 2,3; 1.0,1.0;
    1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,-1.0,-2.0,1.0;;
  }
}
AnimationSet Bend {
  Animation { { Elbow } AnimationKey { 0; 2; 0;4;1.0,0.0,0.0,0.0;;, 10;4;0.707107,-0.707107,0.0,0.0;;; } }
}
AnimationSet Matrices {
  Animation {
    AnimationKey {
      4; 2;
      0;16;1.0,0.0,0.0,0.0, 0.0,1.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,1.0,0.0,1.0;;,
      10;16;1.0,0.0,0.0,0.0, 0.0,0.0,1.0,0.0, 0.0,-1.0,0.0,0.0, 0.0,1.0,0.0,1.0;;;
    }
    { Elbow }
  }
}
AnimationSet Slide {
  Animation {
    { Shoulder }
    AnimationKey { 2; 2; 0;3;0.0,0.0,2.0;;, 20;3;0.0,0.0,6.0;;; }
    AnimationKey { 1; 1; 0;3;1.0,2.0,1.0;;; }
  }
}
