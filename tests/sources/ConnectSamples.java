import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.json.JsonConverter;

/** Writes what Kafka Connect's own converter makes of some rows, a file for each, into the given folder. */
public class ConnectSamples {
    static final Schema TEXT = Schema.OPTIONAL_STRING_SCHEMA;
    static final Schema LEG = SchemaBuilder.struct().field("mode", TEXT).field("distance_km", Decimal.schema(1)).build();
    static final Schema EVENT = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA).field("type", TEXT).field("time", Timestamp.SCHEMA)
            .field("start", Date.SCHEMA).field("product", TEXT).field("item", TEXT).field("meter", TEXT)
            .field("quantity", Decimal.schema(3)).field("unit", TEXT).field("legs", SchemaBuilder.array(LEG)).build();

    // Debezium's logical types are names on Connect's plain ones.
    static final Schema ANY_SCALE = SchemaBuilder.struct().name("io.debezium.data.VariableScaleDecimal")
            .field("scale", Schema.INT32_SCHEMA).field("value", Schema.BYTES_SCHEMA).optional().build();
    static final Schema KEY = SchemaBuilder.struct().field("no", Schema.INT32_SCHEMA).build();
    static final Schema ROW = SchemaBuilder.struct().field("no", Schema.INT32_SCHEMA).field("kwh", ANY_SCALE)
            .field("at", SchemaBuilder.int64().name("io.debezium.time.MicroTimestamp").optional())
            .field("from", Timestamp.builder().optional())
            .field("until", SchemaBuilder.int64().name("io.debezium.time.MicroTimestamp").optional())
            .field("more", SchemaBuilder.string().name("io.debezium.data.Json").optional()).optional().build();
    static final Schema SOURCE = SchemaBuilder.struct().field("name", TEXT).field("table", TEXT)
            .field("ts_ms", Schema.INT64_SCHEMA).field("lsn", Schema.OPTIONAL_INT64_SCHEMA).build();
    static final Schema CHANGE = SchemaBuilder.struct().name("erp.power.Envelope")
            .field("before", ROW).field("after", ROW).field("source", SOURCE).field("op", TEXT).build();

    static Path folder;

    public static void main(String[] arguments) throws Exception {
        folder = Path.of(arguments[0]);
        Struct leg = new Struct(LEG).put("mode", "truck").put("distance_km", new BigDecimal("12.8"));
        Struct returned = new Struct(EVENT).put("id", 7L).put("type", "material").put("product", "M1")
                .put("time", at("2025-08-09T20:00:00.250Z")).put("start", at("2025-08-01T00:00:00Z"))
                .put("item", "玻璃").put("quantity", new BigDecimal("-123456789012.345")).put("unit", "kg")
                .put("legs", List.of(leg));
        write("base64", Map.of(), EVENT, returned);
        write("numeric", Map.of("decimal.format", "NUMERIC"), EVENT, returned);

        write("key", Map.of(), KEY, new Struct(KEY).put("no", 17));
        write("c", Map.of(), CHANGE, change("c", 1).put("after", row("100.5")));
        write("u", Map.of(), CHANGE, change("u", 2).put("after", row("128")));
        write("d", Map.of(), CHANGE, change("d", 3).put("before", new Struct(ROW).put("no", 17)));
        write("tombstone", Map.of(), ROW, null);
    }

    static Struct change(String op, long lsn) {
        Struct source = new Struct(SOURCE).put("name", "erp").put("table", "power").put("ts_ms", 1754769600000L);
        return new Struct(CHANGE).put("op", op).put("source", source.put("lsn", lsn));
    }

    /** Used from 19:00 to 20:00 by the plant's clock, and valid for ever. */
    static Struct row(String kwh) {
        BigDecimal amount = new BigDecimal(kwh);
        Struct exact = new Struct(ANY_SCALE).put("scale", amount.scale()).put("value", amount.unscaledValue().toByteArray());
        return new Struct(ROW).put("no", 17).put("kwh", exact).put("from", at("2025-08-09T19:00:00Z"))
                .put("at", at("2025-08-09T20:00:00Z").getTime() * 1000).put("until", Long.MAX_VALUE)
                .put("more", "{\"made\": \"M1\"}");
    }

    static java.util.Date at(String moment) {
        return java.util.Date.from(Instant.parse(moment));
    }

    static void write(String name, Map<String, ?> settings, Schema schema, Struct value) throws Exception {
        try (JsonConverter converter = new JsonConverter()) {
            converter.configure(settings, false);
            Files.write(folder.resolve(name), converter.fromConnectData("topic", schema, value));
        }
    }
}
