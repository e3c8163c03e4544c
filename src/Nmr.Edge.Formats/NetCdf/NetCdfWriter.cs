using System.Buffers.Binary;
using System.Text;

namespace Nmr.Edge.Formats.NetCdf;

/// <summary>Writes CDF-1, which the oldest data systems read too.</summary>
/// <param name="unlimited">The unlimited dimension. A variable over it has no other.</param>
/// <param name="records">Its length.</param>
internal sealed class NetCdfWriter(string unlimited, int records)
{
    private readonly List<(string Name, int Length)> _dimensions = [(unlimited, 0)];
    private readonly List<Variable> _variables = [];

    public Dictionary<string, NetCdfValues> Attributes { get; } = [];

    /// <param name="length">At least 1, since 0 marks the unlimited dimension.</param>
    public void AddDimension(string name, int length) => _dimensions.Add((name, length));

    public void Add(string name, string[] dimensions, NetCdfValues values, params (string Name, NetCdfValues Values)[] attributes) =>
        _variables.Add(
            new Variable(
                name,
                [.. dimensions.Select(dimension => _dimensions.FindIndex(each => each.Name == dimension))],
                values,
                attributes.ToDictionary(attribute => attribute.Name, attribute => attribute.Values)
            )
        );

    public void WriteTo(Stream output)
    {
        // The header's length, which the offsets depend on, does not depend on them.
        using var trial = new MemoryStream();
        WriteHeader(trial, dataStart: 0);
        WriteHeader(output, (int)trial.Length);
        foreach (var variable in _variables.Where(variable => !variable.IsRecord))
        {
            WritePadded(output, variable.Values.Bytes.Span);
        }

        var recorded = _variables.Where(variable => variable.IsRecord).Select(variable => variable.Values).ToList();
        for (var record = 0; record < records; record++)
        {
            foreach (var (type, bytes) in recorded)
            {
                var cell = bytes.Span.Slice(record * type.Size(), type.Size());
                output.Write(cell);
                output.Write(Padding(recorded.Count == 1 ? 0 : cell.Length));
            }
        }
    }

    private static ReadOnlySpan<byte> Padding(int length) => "\0\0\0"u8[..(-length & 3)];

    private static void WritePadded(Stream output, ReadOnlySpan<byte> bytes)
    {
        output.Write(bytes);
        output.Write(Padding(bytes.Length));
    }

    private static void Write(Stream output, params ReadOnlySpan<int> numbers)
    {
        Span<byte> bytes = stackalloc byte[4];
        foreach (var number in numbers)
        {
            BinaryPrimitives.WriteInt32BigEndian(bytes, number);
            output.Write(bytes);
        }
    }

    private static void WriteName(Stream output, string name)
    {
        Write(output, Encoding.UTF8.GetByteCount(name));
        WritePadded(output, Encoding.UTF8.GetBytes(name));
    }

    private static void WriteAttributes(Stream output, Dictionary<string, NetCdfValues> attributes)
    {
        Write(output, attributes.Count == 0 ? 0 : NetCdfLayout.AttributeTag, attributes.Count);
        foreach (var (name, values) in attributes)
        {
            WriteName(output, name);
            Write(output, (int)values.Type, values.Count);
            WritePadded(output, values.Bytes.Span);
        }
    }

    private void WriteHeader(Stream output, int dataStart)
    {
        output.Write("CDF\u0001"u8);
        Write(output, records, NetCdfLayout.DimensionTag, _dimensions.Count);
        foreach (var (name, length) in _dimensions)
        {
            WriteName(output, name);
            Write(output, length);
        }

        WriteAttributes(output, Attributes);
        Write(output, NetCdfLayout.VariableTag, _variables.Count);
        foreach (var variable in _variables.OrderBy(variable => variable.IsRecord))
        {
            var size = (int)NetCdfLayout.Padded(variable.IsRecord ? variable.Values.Type.Size() : variable.Values.Bytes.Length);
            WriteName(output, variable.Name);
            Write(output, [variable.Dimensions.Length, .. variable.Dimensions]);
            WriteAttributes(output, variable.Attributes);
            Write(output, (int)variable.Values.Type, size, dataStart);
            dataStart += size;
        }
    }

    private sealed record Variable(string Name, int[] Dimensions, NetCdfValues Values, Dictionary<string, NetCdfValues> Attributes)
    {
        public bool IsRecord => Dimensions is [0];
    }
}
