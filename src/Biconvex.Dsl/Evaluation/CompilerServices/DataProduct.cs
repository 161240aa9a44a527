using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The layout of data × matrix, where the data is either in slots or sparse.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct DataProduct
{
    internal DataProduct(View result, View dense, int sparse, View right)
    {
        Result = result;
        Dense = dense;
        Sparse = sparse;
        Right = right;
    }

    /// <summary>The slots of the product.</summary>
    public View Result { get; }

    internal View Dense { get; }

    /// <summary>An index into the binder's sparse factors, or −1.</summary>
    internal int Sparse { get; }

    internal View Right { get; }
}
