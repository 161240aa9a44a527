// The static import of the atoms would hide this class behind the atom of the same name.
global using Blocks = Biconvex.Dsl.Evaluation.Blocks;
