using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Projections;

/// <summary>Columns chosen one after another, each for having the largest part orthogonal to those before it.</summary>
/// <remarks>
/// A column's remainder only shrinks, so its last known value bounds it. A tile is brought up to date only when its bound could
/// beat the best column found so far, and most tiles are never touched.
/// </remarks>
public sealed class ProjectionChain
{
    private readonly ColumnTiles _tiles;
    private readonly int _rows;
    private readonly int _height;
    private readonly int[] _columns;
    private readonly double[] _basis;
    private readonly double[] _remainders;

    /// <summary>For each tile, its largest remainder and how many directions that allows for.</summary>
    private readonly (double Largest, int Directions)[] _bounds;

    /// <summary>The tiles from here on have not been looked at.</summary>
    private int _reached;
    private int _bestTile;

    internal ProjectionChain(ColumnTiles tiles, int rows, int passengers, int capacity)
    {
        (_tiles, _rows, _height) = (tiles, rows, rows + passengers);
        (_columns, _basis) = (new int[capacity], new double[capacity * _height]);
        (_remainders, _bounds) = (new double[tiles.Count * ColumnTiles.Width], new (double, int)[tiles.Count]);
    }

    public int Length { get; private set; }

    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, Length);

    internal bool IsGrowing { get; private set; }

    /// <summary>The largest remainder seen in this step.</summary>
    private double Best { get; set; }

    /// <summary>The unit vector that a link adds to the span of those before it.</summary>
    public ReadOnlySpan<double> Direction(int link) => _basis.AsSpan(link * _height, _rows);

    /// <summary>Each passenger row's coordinate along a link: the same mixture of columns that gives <see cref="Direction"/>.</summary>
    public ReadOnlySpan<double> Passengers(int link) => _basis.AsSpan(link * _height + _rows, _height - _rows);

    internal void Start(int column, ReadOnlySpan<double> values)
    {
        (Length, _reached) = (0, 0);
        Add(column, values);
    }

    /// <returns>False once neither this tile nor a later one can hold the next column.</returns>
    internal bool Examine(int tile)
    {
        var squares = _tiles.Squares(tile);
        if (squares[0] <= Best)
        {
            return false;
        }

        var remainders = Remainders(tile);
        ref var bound = ref _bounds[tile];
        if (tile == _reached)
        {
            squares.CopyTo(remainders);
            bound = (squares[0], 0);
            _reached++;
        }

        while (bound.Largest > Best && bound.Directions < Length)
        {
            bound.Largest = _tiles.Deflate(tile, Direction(bound.Directions++), remainders);
        }

        if (bound.Largest > Best)
        {
            (Best, _bestTile) = (bound.Largest, tile);
        }

        return true;
    }

    /// <summary>The winner among the tiles examined, or null if every column lies in the span, which ends the chain.</summary>
    internal int? Winner()
    {
        IsGrowing = Best > 0;
        return IsGrowing ? _tiles.Columns[_bestTile * ColumnTiles.Width + Remainders(_bestTile).IndexOf(Best)] : null;
    }

    /// <param name="values">The column, followed by its passengers.</param>
    internal void Add(int column, ReadOnlySpan<double> values)
    {
        var link = _basis.AsSpan(Length * _height, _height);
        values.CopyTo(link);
        var square = TensorPrimitives.SumOfSquares<double>(link[.._rows]);
        var left = Orthogonalise(link);

        // After heavy cancellation, one pass leaves the vector measurably askew.
        if (left < 1e-3 * square)
        {
            left = Orthogonalise(link);
        }

        if (!(left > 1e-14 * square))
        {
            IsGrowing = false;
            return;
        }

        TensorPrimitives.Multiply(link, 1 / Math.Sqrt(left), link);
        _columns[Length++] = column;
        (Best, IsGrowing) = (0, Length < _columns.Length);
    }

    private double Orthogonalise(Span<double> link)
    {
        for (var earlier = 0; earlier < Length; earlier++)
        {
            var overlap = TensorPrimitives.Dot(Direction(earlier), link[.._rows]);
            TensorPrimitives.MultiplyAdd(_basis.AsSpan(earlier * _height, _height), -overlap, link, link);
        }

        return TensorPrimitives.SumOfSquares<double>(link[.._rows]);
    }

    private Span<double> Remainders(int tile) => _remainders.AsSpan(tile * ColumnTiles.Width, ColumnTiles.Width);
}
