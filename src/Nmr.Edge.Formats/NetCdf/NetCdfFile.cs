using System.Buffers.Binary;

namespace Nmr.Edge.Formats.NetCdf;

/// <summary>Reads classic netCDF, CDF-1 and CDF-2. Every count is held against the file's length before anything is allocated.</summary>
internal sealed class NetCdfFile
{
    private const uint UnknownRecords = uint.MaxValue;
    private const int MostEntries = 8192;

    private readonly InputFile _file;
    private readonly Dictionary<string, Variable> _variables = [];
    private readonly long _records,
        _stride;
    private int _position = 4;

    /// <exception cref="InputException">The header is damaged.</exception>
    public NetCdfFile(InputFile file)
    {
        _file = file;
        _records = Number();
        List<long> dimensions = [];
        for (var left = ListLength(NetCdfLayout.DimensionTag, "dimensions"); left > 0; left--)
        {
            Name();
            dimensions.Add(Number());
        }

        Attributes = ReadAttributes();
        for (var left = ListLength(NetCdfLayout.VariableTag, "variables"); left > 0; left--)
        {
            var name = Name();
            if (!_variables.TryAdd(name, ReadVariable(dimensions)))
            {
                throw Damaged($"two variables are called {InputException.Quote(name)}");
            }
        }

        // A lone record variable is packed without padding.
        var records = _variables.Values.Where(variable => variable.IsRecord).ToList();
        _stride = records is [var only] ? only.Bytes : records.Sum(variable => NetCdfLayout.Padded(variable.Bytes));
        if (_records == UnknownRecords && _stride > 0)
        {
            _records = Math.Max(0, file.Content.Length - records.Min(variable => variable.Offset)) / _stride;
        }
    }

    public IReadOnlyDictionary<string, NetCdfValues> Attributes { get; }

    public IEnumerable<string> Names => _variables.Keys;

    public static bool Recognises(InputFile file) => file.Content.Span is [(byte)'C', (byte)'D', (byte)'F', 1 or 2, ..];

    public bool Has(string name) => _variables.ContainsKey(name);

    public NetCdfValues? Attribute(string variable, string name) =>
        _variables.TryGetValue(variable, out var found) && found.Attributes.TryGetValue(name, out var values) ? values : null;

    /// <summary>A variable's data. Of a record variable in a file cut short, it is the records that are there.</summary>
    /// <exception cref="InputException">It is absent, too long, or lies outside the file.</exception>
    public NetCdfValues Values(string name)
    {
        var variable = _variables.GetValueOrDefault(name)
            ?? throw new InputException(_file.Path, $"the netCDF variable {name} is missing.");
        var room = _file.Content.Length - variable.Offset - variable.Bytes;
        if (!variable.IsRecord)
        {
            InputLimits.Require(_file.Path, room < 0 ? 0 : variable.Bytes / variable.Type.Size(), InputLimits.Points, $"values of {name}");
            return room >= 0
                ? new NetCdfValues(variable.Type, _file.Content.Slice((int)variable.Offset, (int)variable.Bytes))
                : throw new InputException(
                    _file.Path,
                    $"the file is cut short: it ends at byte {_file.Content.Length}, before the end of {name}. Copy it again."
                );
        }

        var records = room < 0 ? 0 : Math.Min(_records, room / _stride + 1);
        InputLimits.Require(_file.Path, records * variable.Bytes / variable.Type.Size(), InputLimits.Points, $"values of {name}");
        var bytes = new byte[records * variable.Bytes];
        var content = _file.Content.Span;
        for (var record = 0; record < records; record++)
        {
            content
                .Slice((int)(variable.Offset + record * _stride), (int)variable.Bytes)
                .CopyTo(bytes.AsSpan(record * (int)variable.Bytes));
        }

        return new NetCdfValues(variable.Type, bytes);
    }

    /// <summary>A variable's numbers, with its scale factor and offset applied.</summary>
    public double[] Numbers(string name)
    {
        var numbers = Values(name).Numbers();
        var (scale, offset) = (Setting("scale_factor") ?? 1, Setting("add_offset") ?? 0);
        for (var i = 0; i < numbers.Length; i++)
        {
            numbers[i] = numbers[i] * scale + offset;
        }

        return numbers;

        // A factor of 0 or −9999 is one that the vendor left unset.
        double? Setting(string key) =>
            Attribute(name, key) is { Type: not NetCdfType.Char, Count: > 0 } values
            && values.Numbers()[0] is not (0 or -9999) and var number
                ? number
                : null;
    }

    private Variable ReadVariable(List<long> dimensions)
    {
        var (isRecord, cells) = (false, 1L);
        for (long axis = 0, rank = Number(); axis < rank; axis++)
        {
            var length =
                Number() is var id && id < dimensions.Count
                    ? dimensions[(int)id]
                    : throw Damaged("a variable has a dimension that does not exist");
            isRecord |= length == 0 && (axis == 0 ? true : throw Damaged("the unlimited dimension is not a variable's first"));
            cells = Math.Min(cells * Math.Max(1, length), int.MaxValue);
        }

        var attributes = ReadAttributes();
        var type = Type();
        Number();
        long high = _file.Content.Span[3] == 2 ? Number() : 0,
            low = Number();
        return new Variable(type, isRecord, cells * type.Size(), high > 0 ? uint.MaxValue : low, attributes);
    }

    private Dictionary<string, NetCdfValues> ReadAttributes()
    {
        Dictionary<string, NetCdfValues> attributes = [];
        for (var left = ListLength(NetCdfLayout.AttributeTag, "attributes"); left > 0; left--)
        {
            var (name, type) = (Name(), Type());
            attributes[name] = new NetCdfValues(type, Take((long)Number() * type.Size()));
        }

        return attributes;
    }

    private uint ListLength(int tag, string things)
    {
        var (found, count) = (Number(), Number());
        return (found == tag && count <= MostEntries) || (found, count) == (0, 0)
            ? count
            : throw Damaged($"the list of {things} is not there");
    }

    private NetCdfType Type() => Number() is >= 1 and <= 6 and var type ? (NetCdfType)type : throw Damaged("a type is unknown");

    private string Name() => new NetCdfValues(NetCdfType.Char, Take(Number())).Text();

    private uint Number() => BinaryPrimitives.ReadUInt32BigEndian(Take(4).Span);

    private ReadOnlyMemory<byte> Take(long bytes)
    {
        if (_position + NetCdfLayout.Padded(bytes) > _file.Content.Length)
        {
            throw Damaged("the header runs past the end of the file");
        }

        var taken = _file.Content.Slice(_position, (int)bytes);
        _position += (int)NetCdfLayout.Padded(bytes);
        return taken;
    }

    private InputException Damaged(string problem) =>
        new(_file.Path, $"the netCDF file is damaged or cut short: at byte {_position}, {problem}. Copy or export it again.");

    /// <param name="Bytes">Of all the data, or of one record.</param>
    private sealed record Variable(NetCdfType Type, bool IsRecord, long Bytes, long Offset, Dictionary<string, NetCdfValues> Attributes);
}
