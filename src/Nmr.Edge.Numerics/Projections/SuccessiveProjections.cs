using System.Collections.Concurrent;

namespace Nmr.Edge.Numerics.Projections;

/// <summary>Writes the cost of each prefix of a chain. It is called from many threads at once.</summary>
public delegate void PrefixCosts(ProjectionChain chain, Span<double> costs);

/// <summary>The successive projections algorithm: a chain from every column, and the prefix among them all that costs least.</summary>
/// <remarks>Chains advance in batches, tile by tile, so that the matrix is fetched from memory once a batch and not once a chain.</remarks>
public sealed class SuccessiveProjections
{
    private const int Batch = 16;

    private readonly ColumnTiles _tiles;
    private readonly int _rows;
    private readonly int _height;

    /// <summary>Column after column, each with its passengers.</summary>
    private readonly double[] _columns;

    /// <param name="rows">The matrix whose columns are projected.</param>
    /// <param name="passengers">Further rows, which take no part in the projections and are carried along for the cost to use.</param>
    public SuccessiveProjections(IReadOnlyList<double[]> rows, IReadOnlyList<double[]> passengers)
    {
        (_tiles, _rows, _height) = (new ColumnTiles(rows), rows.Count, rows.Count + passengers.Count);
        _columns = new double[_height * rows[0].Length];
        foreach (var (row, values) in rows.Concat(passengers).Index())
        {
            for (var column = 0; column < values.Length; column++)
            {
                _columns[column * _height + row] = values[column];
            }
        }
    }

    /// <summary>The cheapest prefix. Among equals it is the shortest and then the one that starts first, whatever the threads do.</summary>
    /// <param name="progress">Hears the share done, from one thread at a time.</param>
    /// <param name="starts">The columns to start from, if not all.</param>
    /// <returns>No columns if none has a finite cost.</returns>
    public (int[] Columns, double Cost) Search(
        int longest,
        PrefixCosts cost,
        int threads,
        Action<double>? progress = null,
        IReadOnlyList<int>? starts = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(longest, 1);
        starts ??= _tiles.Columns;
        ConcurrentQueue<int[]> batches = new(starts.Chunk(Batch));
        var (gate, done) = (new Lock(), 0);
        (int[] Columns, double Cost) best = ([], double.PositiveInfinity);
        Parallel.For(0, Math.Min(threads, batches.Count), _ =>
        {
            ProjectionChain[] chains =
            [
                .. Enumerable.Range(0, Batch).Select(_ => new ProjectionChain(_tiles, _rows, _height - _rows, longest)),
            ];
            var costs = new double[longest];
            (int[] Columns, double Cost) own = ([], double.PositiveInfinity);
            while (batches.TryDequeue(out var batch))
            {
                Grow(chains.AsSpan(0, batch.Length), batch);
                foreach (var chain in chains.AsSpan(0, batch.Length))
                {
                    cost(chain, costs.AsSpan(0, chain.Length));
                    for (var length = 1; length <= chain.Length; length++)
                    {
                        Offer(ref own, chain.Columns[..length], costs[length - 1]);
                    }
                }

                lock (gate)
                {
                    Offer(ref best, own.Columns, own.Cost);
                    done += batch.Length;
                    progress?.Invoke((double)done / starts.Count);
                }
            }
        });
        return best;
    }

    private static void Offer(ref (int[] Columns, double Cost) best, ReadOnlySpan<int> columns, double cost)
    {
        var winsTie =
            cost == best.Cost
            && double.IsFinite(cost)
            && (columns.Length, columns[0]).CompareTo((best.Columns.Length, best.Columns[0])) < 0;
        if (cost < best.Cost || winsTie)
        {
            best = (columns.ToArray(), cost);
        }
    }

    private void Grow(Span<ProjectionChain> chains, int[] starts)
    {
        for (var i = 0; i < chains.Length; i++)
        {
            chains[i].Start(starts[i], Column(starts[i]));
        }

        for (var growing = true; growing;)
        {
            var looking = true;
            for (var tile = 0; looking && tile < _tiles.Count; tile++)
            {
                looking = false;
                foreach (var chain in chains)
                {
                    looking |= chain.IsGrowing && chain.Examine(tile);
                }
            }

            growing = false;
            foreach (var chain in chains)
            {
                if (chain.IsGrowing && chain.Winner() is { } column)
                {
                    chain.Add(column, Column(column));
                    growing |= chain.IsGrowing;
                }
            }
        }
    }

    private ReadOnlySpan<double> Column(int column) => _columns.AsSpan(column * _height, _height);
}
