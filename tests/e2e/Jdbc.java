// Does through PostgreSQL's JDBC driver what a reporting tool does. Its argument is the URL.

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

public class Jdbc {
  public static void main(String[] arguments) throws SQLException {
    try (Connection connection = DriverManager.getConnection(arguments[0])) {
      ResultSet tables = connection.getMetaData().getTables(null, "orders", "%", null);
      while (tables.next()) {
        System.out.println(tables.getString("TABLE_NAME"));
      }
      PreparedStatement join =
          connection.prepareStatement(
              "SELECT fault FROM orders.customer JOIN workshop.jobs USING (account)"
                  + " WHERE account = ?");
      // From the fifth run on, the driver prepares it on the server.
      for (int run = 0; run < 12; ++run) {
        join.setInt(1, 1001);
        ResultSet rows = join.executeQuery();
        while (rows.next()) {
          System.out.println(rows.getString(1));
        }
      }
      connection.setAutoCommit(false);
      PreparedStatement update =
          connection.prepareStatement("UPDATE orders.product SET price = ? WHERE part_no = ?");
      update.setBigDecimal(1, new BigDecimal("20.05"));
      update.setString(2, "CHN-116");
      System.out.println("changed " + update.executeUpdate());
      connection.commit();
    }
  }
}
