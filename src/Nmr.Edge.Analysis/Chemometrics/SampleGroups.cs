using System.Runtime.InteropServices;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Divides samples for training and testing. Repeats of one sample stay together, or the test would have seen its answers.</summary>
internal sealed class SampleGroups
{
    /// <summary>With fewer names than this, a column of names is more likely to hold batches.</summary>
    private const int FewestNames = 10;

    private readonly IReadOnlyList<double[]> _rows;

    /// <summary>For each row, the first that is identical to it or has its name.</summary>
    private readonly int[] _groups;

    public SampleGroups(IReadOnlyList<double[]> rows, IReadOnlyList<string> names)
    {
        (_rows, _groups) = (rows, new int[rows.Count]);
        var byContent = new Dictionary<double[], int>(EqualityComparer<double[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), Hash));
        var byName = new Dictionary<string, int>();
        var useNames = names.Distinct().Count() >= FewestNames;
        for (var i = 0; i < rows.Count; i++)
        {
            _groups[i] =
                byContent.TryGetValue(rows[i], out var twin) ? twin
                : useNames ? byName.GetValueOrDefault(names[i], i)
                : i;
            byContent.TryAdd(rows[i], _groups[i]);
            byName.TryAdd(names[i], _groups[i]);
        }
    }

    public int[] All => [.. Enumerable.Range(0, _rows.Count)];

    /// <summary>How many different samples there are among these rows.</summary>
    public int Count(IEnumerable<int> rows) => rows.DistinctBy(row => _groups[row]).Count();

    /// <summary>Kennard-Stone takes three fifths for calibration. The rest go in turn to validation and test.</summary>
    /// <param name="strata">The rows of each class, which is split by itself. Each has three samples or more.</param>
    public (int[] Calibration, int[] Validation, int[] Test) Split(IEnumerable<int[]> strata)
    {
        List<int>[] sets =
        [
            [],
            [],
            [],
        ];
        foreach (var stratum in strata)
        {
            var groups = stratum.GroupBy(row => _groups[row]).ToList();
            var calibration = groups.Count - 2 * Math.Max(1, (int)Math.Round(groups.Count / 5.0));
            foreach (var (place, group) in KennardStone.Order([.. groups.Select(group => _rows[group.First()])]).Index())
            {
                sets[place < calibration ? 0 : 1 + (place - calibration + 1) % 2].AddRange(groups[group]);
            }
        }

        return ([.. sets[0].Order()], [.. sets[1].Order()], [.. sets[2].Order()]);
    }

    /// <summary>Folds for cross-validation. They are interleaved, since tables are often sorted.</summary>
    public (int[] Kept, int[] LeftOut)[] Folds(int[] rows, int most) =>
        [
            .. rows.GroupBy(row => _groups[row])
                .Index()
                .GroupBy(each => each.Index % most, each => each.Item)
                .Select(fold => fold.SelectMany(group => group).ToArray())
                .Select(leftOut => (rows.Except(leftOut).ToArray(), leftOut)),
        ];

    private static int Hash(double[] row)
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(row.AsSpan()));
        return hash.ToHashCode();
    }
}
